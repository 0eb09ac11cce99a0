#include "vm/jit/jit.hpp"

#include <fmt/core.h>

#include <atomic>

#include "base/system/installation.hpp"
#include "base/system/worker.hpp"
#include "vm/interpreter/work.hpp"
#include "vm/jit/request.hpp"
#include "vm/sequence/sequencer.hpp"

namespace tactus::vm::jit {
namespace {

using Stage = Entrance::Stage;
using Reason = Exit::Reason;

// This many instructions take the interpreter a third of a millisecond.
constexpr std::int64_t hotWork = 250'000;
constexpr std::int64_t heaviestVisit = 250;
// The first pass of a loop often finds its variables not set yet.
constexpr std::size_t toleratedRefusals = 2;

auto compiler() {
  return reinterpret_cast<decltype(&tactusCompile)>(moduleFunction("jit", "tactusCompile"));
}

Profile& profileOf(const Frame& frame) {
  return *static_cast<Profile*>(frame.function->profile.get());
}

}  // namespace

struct Jit::Job {
  void run() {
    const Clock stopwatch(Clock::Kind::Monotonic);
    try {
      const auto compileUnit = compiler();
      moduleIsThere = true;
      compileUnit(request, *unit);
    } catch (const std::exception& error) {
      problem = error.what();
    }
    time = stopwatch.now();
  }

  Request request;
  std::uint64_t revision = 0;
  std::shared_ptr<Unit> unit = std::make_shared<Unit>();
  bool moduleIsThere = false;
  std::string problem;
  Nanoseconds time = 0;
};

struct Jit::Background {
  std::mutex mutex;
  std::atomic<bool> isWanted = true;
  Worker worker;
  std::shared_ptr<Background> forEver;  // if its thread outlasts the Jit
};

Jit::Jit(Interpreter& interpreter, JitOptions options)
    : interpreter_(interpreter),
      options_(options),
      runner_(interpreter),
      background_(std::make_shared<Background>()) {
  try {
    if (isEager()) compiler();
  } catch (const std::runtime_error& error) {
    throw InputError({}, fmt::format("--jit=on can't compile anything: {}", error.what()),
                     "build Tactus with LLVM, or use --jit=auto, which then interprets");
  }
  interpreter.accelerateWith(this);
}

Jit::~Jit() {
  const std::lock_guard lock(background_->mutex);
  background_->isWanted = false;
  if (background_->worker.isIdle()) return;
  background_->forEver = background_;
  noteAbandonedThread();
}

void Jit::adopt(const Function& function) {
  function.profile = std::make_shared<Profile>(function, interpreter_.builtins(), isEager());
}

Accelerator::Verdict Jit::visit(Task& task, Fuel& fuel) {
  const Frame& frame = task.frames.back();
  Profile& profile = profileOf(frame);
  const auto position = static_cast<std::uint32_t>(frame.nextPosition());
  Probe& probe = profile.probes[position];
  if (probe.remaining > 0) {
    profile.observe(interpreter_, task);
    if (--probe.remaining == 0) profile.updateForm(position);
  }
  if (probe.entrance == 0 || frame.function->superseded) return {.form = probe.form};

  Entrance& entrance = profile.entrances[probe.entrance - 1];
  if (entrance.unit && entrance.revision != interpreter_.program().functions.revision()) {
    entrance.unit.reset();
    if (entrance.stage == Stage::Compiled) entrance.stage = Stage::Counting;
  }
  if (isDue(profile, entrance)) compile(task, profile, entrance);
  // Compiled code skips Line instructions, so it may run only while the sequencer heeds none.
  if (!entrance.unit || interpreter_.sequencer().heeds(task, 0)) return {.form = probe.form};
  const Exit* exit = runner_.run(*entrance.unit, task, fuel);
  return exit == nullptr ? Verdict{.form = probe.form} : afterExit(*exit, task, fuel, entrance);
}

// Each version may miss twice as often as the last before it is replaced.
bool Jit::isDue(Profile& profile, Entrance& entrance) const {
  switch (entrance.stage) {
    case Stage::Counting:
      if (isEager()) return true;
      entrance.count += std::min<std::int64_t>(entrance.end - entrance.position, heaviestVisit);
      if (entrance.count < hotWork) return false;
      entrance.stage = Stage::Observing;
      entrance.count = 0;
      profile.beginObserving(entrance.position, entrance.end);
      return false;
    case Stage::Observing:
      return ++entrance.count >= Probe::observations;
    case Stage::Compiled:
      return (entrance.misses >> std::min<std::size_t>(entrance.versions - 1, 40)) > 0;
    default:
      return false;
  }
}

void Jit::compile(Task& task, Profile& profile, Entrance& entrance) {
  const auto job = std::make_shared<Job>(Job{makeRequest(interpreter_, task, profile, entrance),
                                             interpreter_.program().functions.revision()});
  runner_.equip(job->request);
  Record& record = recordOf(profile, entrance);
  const bool pays = isEager() || isWorthCompiling(job->request);
  entrance.stage = pays && unavailable_.empty() ? Stage::Compiling : Stage::Retired;
  profile.updateForm(entrance.position);
  if (entrance.stage == Stage::Retired) {
    record.refusal =
        pays ? unavailable_ : "too little of it runs between waits, commands and output";
    return;
  }
  if (isEager()) {
    job->run();
    install(*job, profile, entrance);
    return;
  }
  // The function may be gone by then, and so may this object.
  const auto finish = [this, job, alive = std::weak_ptr(profile.function.profile), &profile,
                       &entrance] {
    if (!alive.expired()) install(*job, profile, entrance);
  };
  background_->worker.post([job, finish, &background = *background_, &loop = interpreter_.loop()] {
    if (background.isWanted) job->run();
    const std::lock_guard lock(background.mutex);
    if (background.isWanted) loop.post(finish);
  });
}

void Jit::install(const Job& job, Profile& profile, Entrance& entrance) {
  Record& record = *entrance.record;
  if (!job.moduleIsThere) unavailable_ = job.problem;
  if (!job.problem.empty()) {
    entrance.stage = Stage::Retired;
    record.refusal = job.problem;
    if (!isEager()) return;
    interpreter_.reporter().report(
        {.message = "--jit=on couldn't compile a part, which is interpreted: " + job.problem});
    interpreter_.noteFailure();
    return;
  }
  entrance.stage = job.revision == interpreter_.program().functions.revision() ? Stage::Compiled
                                                                               : Stage::Counting;
  if (entrance.stage == Stage::Compiled) {
    runner_.makeRoomFor(*job.unit);
    entrance.unit = job.unit;
    entrance.revision = job.revision;
    entrance.misses = 0;
    ++entrance.versions;
    ++record.versions;
    record.instructions = job.unit->instructions;
    record.inlinedCalls = job.unit->inlinedCalls;
    record.compileTime += job.time;
  }
  profile.updateForm(entrance.position);
}

Accelerator::Verdict Jit::afterExit(const Exit& exit, Task& task, Fuel& fuel, Entrance& entrance) {
  const Frame& frame = task.frames.back();
  const Verdict goOn{.form = frame.next->form};
  const auto yield = [&] {
    if (!interpreter_.renewSlice()) return Verdict{.yields = true};
    fuel = sliceFuel;
    return goOn;
  };
  if (exit.reason != Reason::Refusal) {
    entrance.refusalsInARow = 0;
    ++entrance.record->entries;
  }
  switch (exit.reason) {
    case Reason::SafePoint:
      return fuel < 0 ? yield() : goOn;
    case Reason::AfterStep:
      if (interpreter_.heap().wantsCollection()) collectFor(interpreter_, task);
      return frame.next[-1].op == Op::CallBuiltin &&
                     yieldsAfter(interpreter_.builtins()[frame.next[-1].c], fuel)
                 ? yield()
                 : goOn;
    case Reason::Jump:
      return goOn;
    case Reason::Refusal:
      if (++entrance.refusalsInARow <= toleratedRefusals) break;
      noteFallback(task, entrance, "a variable was of another kind");
      for (auto& [slot, kinds] : entrance.inputs)
        kinds |= kindOf(task.at(slot, interpreter_.statics()));
      ++entrance.misses;
      break;
    case Reason::Assumption:
      learn(exit, task, entrance);
      break;
    default:
      if (options_.reports && frame.next->op != Op::Return && frame.next->op != Op::ReturnNothing)
        noteFallback(task, entrance, "the interpreter does this");
  }
  // Watched or not, this instruction must now be executed.
  return {.form = profileOf(frame).probes[frame.nextPosition()].form};
}

// If the operands are as they were assumed, it is the result that has outgrown its kind.
void Jit::learn(const Exit& exit, Task& task, Entrance& entrance) {
  Profile& profile = profileOf(task.frames.back());
  Feedback& feedback = profile.probes[task.frames.back().nextPosition()].feedback;
  profile.observe(interpreter_, task);
  if (feedback == exit.assumed) feedback.result |= (feedback.result & Large) == 0 ? Large : Real;
  noteFallback(task, entrance, "a value was of a new kind");
  ++entrance.misses;
}

void Jit::noteFallback(const Task& task, const Entrance& entrance, std::string_view cause) const {
  if (!options_.reports) return;
  const Frame& frame = task.frames.back();
  const std::size_t line =
      interpreter_.program().sources.lineOf(frame.function->spans[frame.nextPosition()]);
  ++entrance.record->fallbacks[fmt::format("at line {}: {}", line, cause)];
}

Record& Jit::recordOf(const Profile& profile, Entrance& entrance) {
  if (entrance.record != nullptr) return *entrance.record;
  entrance.record = options_.reports ? &records_.emplace_back() : &unreported_;
  const Function& function = profile.function;
  const bool isWhole = entrance.position == 0 && !entrance.isLoop && function.declaredAt.known();
  const Span span = isWhole
                        ? function.declaredAt
                        : function.spans[entrance.isLoop ? entrance.end - 1 : entrance.position];
  const Place place = interpreter_.program().sources.place(span);
  const std::string kind =
      function.kind == Function::Kind::Named ? function.name + "()" : "this block";
  entrance.record->what =
      fmt::format("{}:{}: {}", place.file, place.line,
                  entrance.isLoop ? "the loop" : (isWhole ? kind : "the code from here"));
  return *entrance.record;
}

}  // namespace tactus::vm::jit
