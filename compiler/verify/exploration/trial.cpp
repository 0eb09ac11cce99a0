#include "compiler/verify/exploration/trial.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "vm/fsm/engine.hpp"
#include "vm/fsm/values.hpp"
#include "vm/runtime/runtime.hpp"

namespace tactus::compiler::verify {
namespace {

constexpr std::size_t effortOfSlice = 4000;
constexpr std::size_t effortOfStart = 10;

bool actsOnOthers(const vm::Function& function) {
  return std::any_of(function.code.begin(), function.code.end(), [](const vm::Instruction& one) {
    return one.op == vm::Op::Lock || one.op == vm::Op::Do || one.op == vm::Op::CallForEffect;
  });
}

}  // namespace

Trial::Trial(vm::Program& program, Slice& slice, const std::vector<bool>& unlocksEarly)
    : program_(program),
      slice_(slice),
      unlocksEarly_(unlocksEarly),
      deviceClasses_(std::exchange(program.deviceClasses, {})) {
  std::swap(program.machines(), slice.model);
  runtime_ =
      std::make_unique<vm::Runtime>(program, builtins_, loop_, static_cast<Reporter&>(*this));
}

Trial::~Trial() {
  runtime_.reset();
  program_.deviceClasses = std::move(deviceClasses_);
  std::swap(program_.machines(), slice_.model);
}

void Trial::report(Diagnostic diagnostic) {
  const std::string& text = diagnostic.message;
  if (!verdict_ && (text.starts_with("livelock: ") || text.starts_with("deadlock: ")))
    verdict_ = std::move(diagnostic);
}

void Trial::settle() {
  vm::fsm::Engine& engine = runtime_->engine();
  effort_ += program_.machines().objects.size();
  do {
    engine.runSlice();
    if (!engine.idle()) effort_ += effortOfSlice;
    if (runtime_->heap().wantsCollection()) runtime_->collectGarbage();
  } while (!verdict_ && (!engine.idle() || loop_.timers().fireDue()));
}

void Trial::apply(const Event& event) {
  vm::fsm::Engine& engine = runtime_->engine();
  if (event.kind == Step::Kind::Wait) {
    const Nanoseconds end = loop_.timers().now() + event.duration;
    while (loop_.timers().now() < end) loop_.advance();
    return;
  }
  for (const Index index : slice_.actors[event.actor].objects) {
    vm::fsm::Object& object = engine.population().object(index);
    if (event.kind == Step::Kind::Command) {
      engine.submit(object, {.kind = vm::fsm::Cause::Kind::Command, .action = event.what}, {});
    } else {
      engine.report(object, object.type->states[event.what],
                    {.kind = vm::fsm::Cause::Kind::Report});
    }
  }
}

std::optional<Diagnostic> Trial::play(const std::vector<Event>& events) {
  verdict_.reset();
  effort_ += effortOfStart + (2 * program_.machines().objects.size());
  loop_.restartClock();
  runtime_->adoptEngine(std::make_unique<vm::fsm::Engine>(*runtime_));
  vm::fsm::Engine& engine = runtime_->engine();
  for (Index domain = 0; domain < unlocksEarly_.size(); ++domain)
    engine.domain(domain).unlocksEarly = unlocksEarly_[domain];
  for (const Event& event : events) {
    if (!event.withLast) settle();
    apply(event);
  }
  settle();
  return verdict_;
}

std::string Trial::situation() {
  vm::fsm::Population& population = runtime_->engine().population();
  std::string key;
  const auto add = [&key](auto number) {
    key.append(reinterpret_cast<const char*>(&number), sizeof number);
  };
  for (const Slice::Actor& actor : slice_.actors) {
    const vm::fsm::Object& object = population.object(actor.objects[0]);
    add(object.state->name);
    add(static_cast<char>(std::min(object.queued, 2U) * 2 + (object.busy ? 1 : 0)));
    add(static_cast<char>(object.memberships.size()));
    if (object.activity)
      add(reinterpret_cast<std::uintptr_t>(object.activity->task.frames.back().next));
    for (const auto& timer : object.peek().timers) add(timer->deadline() == never);
    for (const vm::fsm::Datum& value : object.peek().parameters)
      key += slice_.compares ? vm::fsm::show(value) + ',' : "";
  }
  for (Index set = 0; set < program_.machines().sets.size(); ++set)
    add(static_cast<Index>(population.set(set).members.size()));
  return key;
}

std::vector<std::vector<Event>> Trial::choices(bool inPairs) {
  std::vector<std::vector<Event>> all;
  std::vector<Event> sociable;
  for (Index number = 0; number < slice_.actors.size(); ++number) {
    const Slice::Actor& actor = slice_.actors[number];
    const vm::fsm::Object& object = runtime_->engine().population().object(actor.objects[0]);
    for (const Index state : actor.reports) {
      if (object.busy || object.state != &object.type->states[state])
        all.push_back({{Step::Kind::State, number, state}});
    }
    if (object.type->associated || object.busy || object.hasWork()) continue;
    for (const vm::fsm::Action& action : object.state->actions) {
      all.push_back({{Step::Kind::Command, number, action.name}});
      if (inPairs && actsOnOthers(program_.functions[action.function]))
        sociable.push_back(all.back()[0]);
    }
  }
  if (const Nanoseconds next = loop_.timers().nextDeadline(); next != never)
    all.push_back({{.duration = next - loop_.timers().now()}});
  for (const Event& first : sociable) {
    for (Event second : sociable) {
      second.withLast = true;
      all.push_back({first, second});
    }
  }
  return all;
}

}  // namespace tactus::compiler::verify
