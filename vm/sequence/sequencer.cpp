#include "vm/sequence/sequencer.hpp"

#include <algorithm>
#include <utility>

#include "vm/bytecode/archive.hpp"
#include "vm/tasks/migration.hpp"
#include "vm/tasks/site.hpp"
#include "vm/tasks/unwind.hpp"
#include "vm/tasks/withdrawals.hpp"

namespace tactus::vm {
namespace {

const Instruction* lineBefore(const Frame& frame, bool (*wanted)(const Instruction&)) {
  const Instruction* code = frame.next;
  while (code != frame.function->code.data()) {
    --code;
    if (code->op == Op::Line && wanted(*code)) break;
  }
  return code;
}

bool isGuarded(const Task& task) {
  return std::any_of(task.frames.begin(), task.frames.end(), [](const Frame& frame) {
    const auto& handlers = frame.function->handlers;
    return std::any_of(handlers.begin(), handlers.end(), [&frame](const Handler& handler) {
      return handler.covers(frame.nextPosition());
    });
  });
}

}  // namespace

Sequencer::Sequencer(Core& core)
    : core_(core),
      interlocks_(core, *this),
      debugger_(core, *this),
      cleanupTimer_(core.loop().realTimers()) {
  core.scheduler().interceptFaults([this](Task& failed) { return pauseAtFault(failed); });
}

void Sequencer::makeLive(std::function<void()> onStop, bool runsOnce) {
  onStop_ = std::move(onStop);
  runsOnce_ = runsOnce;
  if (!runsOnce) pause();
}

void Sequencer::observeLines(std::function<void(const Site&)> observer) {
  lineObserver_ = std::move(observer);
  reconsider();
}

Task* Sequencer::task() const { return core_.scheduler().find(main_); }

void Sequencer::start() {
  hasBegun_ = !paused_;
  core_.withdrawals().beginPass();
  main_ = core_.scheduler()
              .start(core_.program().functions[Functions::main], Task::Role::Sequence,
                     [this](const Task& task) { ended(task); })
              .id;
  task()->author = core_.withdrawals().sequence();
  isAtEnd_ = false;
}

void Sequencer::startAtEnd() {
  start();
  isAtEnd_ = true;
  Task& fresh = *task();
  Frame& frame = fresh.frames.back();
  const Function& main = *frame.function;
  frame.next = &main.code.back();
  frame.next = lineBefore(frame, [](const Instruction&) { return true; });
  for (std::size_t index = 0; index < main.locals.size(); ++index) {
    if (main.locals[index].shared) fresh.registers[index] = core_.heap().list({Value()});
  }
}

void Sequencer::ended(const Task& task) {
  main_ = 0;
  Withdrawals& withdrawals = core_.withdrawals();
  if (task.failed()) {
    core_.report(*task.fault);
    withdrawals.failed(task.author);
  }
  // The sequence's hooks have gone on during the clean-up, and may have given more commands.
  if (!abortedBecause_.empty())
    withdrawals.aborted(task.author, std::exchange(abortedBecause_, {}));
  const Next next = std::exchange(next_, std::nullopt).value_or(Next::End);
  if (!isLive() || next == Next::Nothing || (runsOnce_ && next == Next::End)) {
    outcome_ = task.fault ? Outcome::Aborted : Outcome::Completed;
    if (task.failed()) outcome_ = Outcome::Failed;
    return;
  }
  callbacks_.passEnded(!task.fault);
  if (next == Next::Top) {
    start();
    awaitCleanup();
    return;
  }
  startAtEnd();
  if (paused_ || task.failed()) stopped();
}

void Sequencer::awaitCleanup() {
  awaitsCleanup_ = true;
  cleanupTimer_.after(cleanupPatience, [this] {
    core_.reporter().report({.severity = Severity::Note,
                             .message = "the sequence starts anew once its clean-up has finished",
                             .hint = "RESUME starts it without waiting",
                             .notes = callbacks_.describeCleanup()});
  });
  reconsider();
}

void Sequencer::stopAwaitingCleanup() {
  awaitsCleanup_ = false;
  cleanupTimer_.cancel();
  reconsider();
}

void Sequencer::withdraw(std::string why) {
  core_.withdrawals().aborted(core_.withdrawals().sequence(), why);
  if (main_ != 0) abortedBecause_ = std::move(why);
}

void Sequencer::abort() {
  withdraw("the sequence was aborted");
  cancel(Next::End);
}

void Sequencer::restart() {
  withdraw("the sequence was restarted");
  cancel(Next::Top);
}

void Sequencer::finish() {
  if (main_ != 0 && !isAtEnd_) withdraw("the sequence was aborted");
  cancel(Next::Nothing);
}

void Sequencer::cancel(Next next) {
  if (next_ == Next::Nothing) return;
  stopAwaitingCleanup();
  paused_ = next != Next::Top;
  debugger_.releaseAll();
  if (main_ != 0) {
    next_ = next;
    core_.scheduler().cancel(main_);
  } else if (next == Next::Nothing && !outcome_) {
    outcome_ = Outcome::Aborted;
  }
  reconsider();
}

void Sequencer::pause() {
  paused_ = true;
  reconsider();
}

void Sequencer::resume() {
  paused_ = false;
  hasBegun_ = true;
  isAtEnd_ = false;
  core_.withdrawals().resume();
  // Only an operator who has been told of the wait can mean to skip it.
  if (cleanupTimer_.deadline() == never) awaitsCleanup_ = false;
  debugger_.releaseAll();
  reconsider();
}

void Sequencer::stopped() {
  pause();
  onStop_();
}

void Sequencer::countRequest(int change) {
  requests_ += change;
  reconsider();
}

void Sequencer::reconsider() {
  attention_ = interlocks_.empty() ? Attention::None : Attention::SequenceThatActs;
  if (paused_ || requests_ > 0 || awaitsCleanup_ || interlocks_.engaged())
    attention_ = Attention::Sequence;
  if (debugger_.isActive() || lineObserver_) attention_ = Attention::All;
  core_.scheduler().wakeAll(Wait::Kind::Held);
}

// A FINALLY block is never paused or held: it may be what switches the voltage off.
bool Sequencer::mustWait(Task& task, const Instruction& line) {
  const bool isSequence = task.role == Task::Role::Sequence;
  // Nobody is left to resume a device's close().
  if (!isCancelling() && !outcome_ && !task.cancelRequested && debugger_.stops(task, line)) {
    if (isSequence) pause();
    onStop_();
  }
  if (task.stopped) return true;
  if (!isSequence || task.isCleanup || isCleaningUp(task)) return false;
  if (paused_ || requests_ > 0 || awaitsCleanup_) {
    task.clearance = 0;
    return true;
  }
  return !interlocks_.admits(task, (line.n & Acts) != 0);
}

void Sequencer::atLine(const Site& site) {
  Task& task = site.task();
  Frame& frame = task.frames.back();
  const Instruction& line = *--frame.next;
  const bool stops = (line.n & Stops) != 0;
  // While paused it stays in the old code, so that the steps of a larger edit can't mislead it.
  const bool rests = stops && paused_ && task.role == Task::Role::Sequence && !isCleaningUp(task);
  if (frame.function->superseded && !rests && migrate(core_, task)) return;
  if (stops && mustWait(task, line)) {
    core_.scheduler().suspend(task, {.kind = Wait::Kind::Held});
    return;
  }
  task.mayPass = task.mayPass && !stops;
  ++frame.next;
  if (lineObserver_) lineObserver_(site);
}

void Sequencer::await(const Site& site) {
  Task& task = site.task();
  const Value reason = site[site.instruction().a];
  if (reason.isText()) {
    // A hook can't wait for its own text to be completed.
    if (task.role != Task::Role::Sequence) throw ScriptError(std::string(reason.text().view()));
    core_.reporter().report({Severity::Error, core_.program().sources.place(site.span()),
                             std::string(reason.text().view()), "the sequence pauses here"});
  }
  Frame& frame = task.frames.back();
  isAtEnd_ = !reason.isText() && frame.next == &frame.function->code.back();
  if (runsOnce_ && frame.next == &frame.function->code.back()) return;
  frame.next = lineBefore(frame, [](const Instruction&) { return true; });
  debugger_.endStep();
  stopped();
  core_.scheduler().suspend(task, {.kind = Wait::Kind::Held});
}

bool Sequencer::pauseAtFault(Task& task) {
  if (!isLive() || runsOnce_ || task.id != main_ || !task.failed() || task.fault->hasUnwound ||
      task.cancelRequested || isGuarded(task))
    return false;
  Diagnostic error = toDiagnostic(*task.fault, core_.program().sources);
  error.notes.push_back({{}, "the sequence is paused, and RESUME tries that line again"});
  core_.reporter().report(std::move(error));
  core_.withdrawals().pause(true);
  task.fault.reset();
  Frame& frame = task.frames.back();
  frame.next = lineBefore(frame, [](const Instruction& code) {
    return code.b != static_cast<std::uint32_t>(LinePart::Retest);
  });
  debugger_.endStep();
  stopped();
  core_.scheduler().suspend(task, {.kind = Wait::Kind::Held});
  return true;
}

bool Sequencer::failHopelessHold() {
  const std::optional<Span> interlock = interlocks_.engaged();
  Task* held = nullptr;
  core_.scheduler().forEachTask([&held](Task& task) {
    if (held == nullptr && task.wait.kind == Wait::Kind::Held) held = &task;
  });
  if (!interlock || held == nullptr) return false;
  held->fault = Fault{.message = "this hold can never end: nothing is left that could release it",
                      .trace = {{*interlock}}};
  return core_.scheduler().wakeIf(held->id, Wait::Kind::Held);
}

void Sequencer::archive(Archive& archive) {
  archive(main_, next_, outcome_, hasBegun_);
  interlocks_.archive(archive);
  if (archive.holds("sequencer", 2)) {
    archive(awaitsCleanup_, abortedBecause_);
    core_.withdrawals().archive(archive);
  }
  if (!archive.isReading()) return;
  core_.scheduler().forEachTask([](Task& task) {
    // An older journal holds no authors, so they are derived from the role.
    if (task.role == Task::Role::Sequence) task.author.kind = Author::Kind::Sequence;
  });
  if (awaitsCleanup_) awaitCleanup();
  core_.scheduler().whenEnded(main_, [this](const Task& task) { ended(task); });
  reconsider();
}

}  // namespace tactus::vm
