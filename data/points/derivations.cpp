#include "data/points/derivations.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "data/points/points.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/tasks/core.hpp"
#include "vm/tasks/unwind.hpp"
#include "vm/values/display.hpp"

namespace tactus::data {
namespace {

// Whether any of the inputs follows from the target.
bool closesCircle(Point* target, const std::vector<Point*>& inputs) {
  std::set<Point*> reached = {target};
  for (std::vector<Point*> pending = {target}; !pending.empty();) {
    const Point* point = pending.back();
    pending.pop_back();
    for (const Derivation* dependent : point->dependents) {
      if (reached.insert(dependent->target).second) pending.push_back(dependent->target);
    }
  }
  return std::any_of(inputs.begin(), inputs.end(),
                     [&reached](Point* input) { return reached.contains(input); });
}

}  // namespace

void Derivations::define(Point& target, vm::Hook formula) {
  if (target.derivation == nullptr)
    target.derivation = &all_.emplace_back(Derivation{.target = &target, .serial = ++serials_});
  target.derivation->formula = std::move(formula);
  due_.insert(target.derivation);
}

void Derivations::inputChanged(const Point& point) {
  due_.insert(point.dependents.begin(), point.dependents.end());
  // It may have read the point for the first time, and then been interrupted.
  if (current_ != nullptr && std::find(read_.begin(), read_.end(), &point) != read_.end())
    due_.insert(current_);
}

bool Derivations::run(bool atOnce) {
  if (std::exchange(running_, true)) return true;
  while (pass_ == 0 && !due_.empty() && !stopped_) {
    begin(*due_.extract(due_.begin()).value());
    if (atOnce) core_.scheduler().runAtOnce(pass_);
  }
  running_ = false;
  return pass_ == 0;
}

void Derivations::begin(Derivation& derivation) {
  const vm::Hook& formula = derivation.formula;
  const vm::Function& function = core_.program().functions[formula.body];
  current_ = &derivation;
  worst_ = Quality::Good;
  lacks_.clear();
  vm::Scheduler& scheduler = core_.scheduler();
  vm::Task& task = scheduler.start(function, vm::Task::Role::Reaction,
                                   [this](const vm::Task& over) { ended(over); });
  pass_ = task.id;
  // By name, because the formula may have been edited.
  for (std::size_t index = 0; index < function.parameterCount; ++index) {
    const auto name =
        std::find(formula.names.begin(), formula.names.end(), function.locals[index].name);
    if (name != formula.names.end())
      task.registers[index] = formula.cells[name - formula.names.begin()];
  }
}

void Derivations::noteRead(Point& point, bool usesValue) {
  read_.push_back(&point);
  if (usesValue) worst_ = std::max(worst_, point.quality);
  if (usesValue && point.time == 0) lacks_ = point.name;
}

void Derivations::ended(const vm::Task& task) {
  Derivation* derivation = std::exchange(current_, nullptr);
  std::vector<Point*> inputs = std::exchange(read_, {});
  pass_ = 0;
  if (derivation == nullptr || (task.fault && !task.failed())) {
    points_.propagate(false);
    return;
  }
  std::sort(inputs.begin(), inputs.end());
  inputs.erase(std::unique(inputs.begin(), inputs.end()), inputs.end());
  Point& target = *derivation->target;
  std::string problem;
  if (inputs != derivation->inputs && closesCircle(&target, inputs)) {
    problem = fmt::format("{} is derived from itself", target.name);
  } else if (inputs != derivation->inputs) {
    setInputs(*derivation, std::move(inputs));
  }
  if (problem.empty() && !task.failed() && !task.result.isNumber() && !task.result.isText())
    problem = fmt::format("a point holds a number or text, but {} would be {}", target.name,
                          vm::describe(task.result));

  const vm::Program& program = core_.program();
  const bool inputsAreSound = worst_ <= Quality::Uncertain;
  if (!problem.empty()) {
    core_.reporter().report(
        {Severity::Error,
         program.sources.place(program.functions[derivation->formula.body].declaredAt), problem});
  } else if (task.failed() && inputsAreSound) {
    Diagnostic error = vm::toDiagnostic(*task.fault, program.sources);
    error.notes.push_back({{}, target.name + " is invalid until its formula works"});
    core_.reporter().report(std::move(error));
  }
  derivation->lacks = lacks_;
  if (problem.empty() && !task.failed() && lacks_.empty()) {
    points_.set(target, inputsAreSound ? task.result : vm::Value(), worst_);
  } else if (lacks_.empty() || target.time != 0) {
    points_.set(target, vm::Value(), Quality::Invalid);
  }
  if (!running_) points_.propagate(false);
}

void Derivations::setInputs(Derivation& derivation, std::vector<Point*> inputs) {
  for (Point* input : derivation.inputs) std::erase(input->dependents, &derivation);
  derivation.inputs = std::move(inputs);
  for (Point* input : derivation.inputs) {
    input->dependents.push_back(&derivation);
    raiseRank(derivation, input->derivation == nullptr ? 0 : input->derivation->rank + 1);
  }
  for (Derivation* dependent : derivation.target->dependents)
    raiseRank(*dependent, derivation.rank + 1);
}

void Derivations::raiseRank(Derivation& derivation, std::size_t rank) {
  for (std::vector pending = {std::pair(&derivation, rank)}; !pending.empty();) {
    const auto [one, least] = pending.back();
    pending.pop_back();
    if (one->rank >= least) continue;
    const bool wasDue = due_.erase(one) > 0;
    one->rank = least;
    if (wasDue) due_.insert(one);
    for (Derivation* dependent : one->target->dependents)
      pending.emplace_back(dependent, least + 1);
  }
}

void Derivations::stop() {
  stopped_ = true;
  core_.scheduler().cancel(pass_);
}

void Derivations::remove(Derivation& derivation) {
  if (current_ == &derivation) {
    current_ = nullptr;
    core_.scheduler().cancel(pass_);
  }
  setInputs(derivation, {});
  due_.erase(&derivation);
  derivation.target->derivation = nullptr;
  // Nothing keeps it up to date any more.
  if (derivation.target->time != 0) points_.set(*derivation.target, vm::Value(), Quality::Invalid);
}

void Derivations::disarmIf(const vm::HookFilter& unwanted) {
  all_.remove_if([&](Derivation& derivation) {
    if (!unwanted(core_.program().functions[derivation.formula.body], derivation.formula.armedBy))
      return false;
    remove(derivation);
    return true;
  });
  points_.propagate(false);
}

void Derivations::markRoots() const {
  for (const Derivation& derivation : all_) vm::Heap::mark(derivation.formula.cells);
}

// After reading, all are worked out anew, which finds their inputs.
void Derivations::archive(vm::Archive& archive) {
  archive(stopped_);
  const std::size_t count = archive.count(all_.size());
  for (Derivation& derivation : all_) archive(derivation.target->name, derivation.formula);
  for (std::size_t index = 0; archive.isReading() && index < count; ++index) {
    Point& target = points_.obtain(archive.pass(std::string()));
    define(target, archive.pass(vm::Hook()));
  }
}

}  // namespace tactus::data
