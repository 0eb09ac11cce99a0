#include "data/runs/runs.hpp"

#include <fmt/core.h>

#include "data/streams/streams.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/hooks/event_hooks.hpp"
#include "vm/tasks/core.hpp"
#include "vm/tasks/unwind.hpp"

namespace tactus::data {

// A caller that is cancelled gives up a beginning, but not an end.
vm::Completion Runs::wait(const vm::Call& call) {
  return call.suspend([this, caller = call.task().id] {
    if (next_ && next_->caller == caller) next_.reset();
    if (current_.caller != caller) return;
    current_.done.reset();
    if (stage_ == Stage::Beginning) core_.scheduler().cancel(pass_);
  });
}

void Runs::begin(const vm::Call& call, vm::Value parameters) {
  const vm::Task& task = call.task();
  if (stage_ == Stage::Beginning && current_.caller == task.id) {
    current_.done = wait(call);
    return;
  }
  if (closed_) throw ScriptError("no run can begin once the sequence has ended");
  const bool mayQueue = stage_ == Stage::Ending && !next_ && task.role != vm::Task::Role::Reaction;
  if (stage_ != Stage::Idle && !mayQueue) {
    throw ScriptError(stage_ == Stage::Numbering ? "another run is just beginning"
                                                 : fmt::format("run {} hasn't ended", store_.run()),
                      stage_ == Stage::Open ? "call END_RUN() first" : "");
  }
  Request request{task.id, wait(call), parameters, task.role == vm::Task::Role::Sequence};
  if (mayQueue) {
    next_ = request;
    return;
  }
  current_ = request;
  number();
}

void Runs::number() {
  stage_ = Stage::Numbering;
  const auto result = std::make_shared<std::pair<RunNumber, std::string>>();
  core_.loop().inBackground(
      [result, reserve = store_.runReserver()] {
        try {
          result->first = reserve();
        } catch (const std::exception& error) {
          result->second = error.what();
        }
      },
      [this, result] {
        if (result->first != 0) return numbered(result->first);
        stage_ = Stage::Idle;
        answer([&]() -> vm::Value { throw ScriptError("the run can't begin: " + result->second); });
      });
}

void Runs::numbered(RunNumber run) {
  streams_.completeFiles(false);
  store_.enter(run, 1);
  record.begin(current_.parameters.map());
  stage_ = Stage::Beginning;
  // From an earlier state, a resumed script would record the run's first rows again in a further
  // run. While the data's disk is stuck, that is just what is needed.
  if (!gate_ || store_.isStuck()) return callBeginHooks();
  gate_([this] { callBeginHooks(); });
}

void Runs::callBeginHooks() {
  if (!current_.done || closed_)
    return veto(ScriptError("the sequence ended while the run was beginning"));
  callHooks(vm::Topic::RunBegin);
}

void Runs::end(const vm::Call& call, std::optional<std::string_view> outcome) {
  const vm::Task& task = call.task();
  const bool resumes = stage_ == Stage::Ending && current_.caller == task.id;
  if (stage_ != Stage::Open && !resumes) {
    // Its BEGIN_RUN may be what has failed, and that error must not be hidden.
    if (vm::isCleaningUp(task)) return;
    throw ScriptError(stage_ == Stage::Idle ? "there is no run to end"
                                            : "the run is still beginning, or already ending");
  }
  current_.caller = task.id;
  current_.done = wait(call);
  if (!resumes)
    beginEnding(std::string(outcome.value_or(task.parkedFaults.empty() ? "completed" : "aborted")));
}

void Runs::beginEnding(std::string outcome) {
  stage_ = Stage::Ending;
  outcome_ = std::move(outcome);
  callHooks(vm::Topic::RunEnd);
}

std::int64_t Runs::nextCycle() {
  if (store_.run() == 0)
    throw ScriptError("there is no run, and so no cycle", "call BEGIN_RUN() first");
  streams_.completeFiles(true);
  store_.enter(store_.run(), store_.cycle() + 1);
  record.beginCycle();
  return store_.cycle();
}

void Runs::callHooks(vm::Topic topic) {
  const vm::EventHooks& armed = core_.part<vm::EventHooks>();
  for (const vm::EventHooks::Id id : armed.matching(topic, "")) hooks_.push_back(*armed.hook(id));
  nextHook();
}

void Runs::nextHook() {
  if (hooks_.empty()) {
    if (stage_ == Stage::Ending) return close();
    stage_ = Stage::Open;
    answer([this] { return vm::Value(static_cast<double>(store_.run())); });
    return;
  }
  pass_ = hooks_.front()
              .start(core_,
                     [this, &heap = core_.heap()] {
                       const bool ends = stage_ == Stage::Ending;
                       return heap.map({{"name", heap.text(ends ? "END" : "BEGIN")},
                                        {"value", vm::Value(static_cast<double>(store_.run()))},
                                        {"parameters", current_.parameters},
                                        {"outcome", heap.text(ends ? outcome_ : "open")}});
                     })
              .id;
  followPass();
}

void Runs::followPass() {
  core_.scheduler().whenEnded(pass_, [this](const vm::Task& ended) {
    pass_ = 0;
    const std::uint32_t body = hooks_.front().body;
    hooks_.pop_front();
    if (stage_ == Stage::Beginning && ended.failed()) {
      const Place place = core_.program().sources.place(ended.fault->trace.front().at);
      veto(ScriptError(fmt::format("run {} was vetoed at {}:{}: {}", store_.run(), place.file,
                                   place.line, ended.fault->message),
                       ended.fault->hint));
    } else if (stage_ == Stage::Beginning && (ended.fault || ended.cancelRequested)) {
      veto(ScriptError("the run was given up while it was beginning"));
    } else {
      vm::reportFailedPass(core_, body, ended);
      nextHook();
    }
  });
}

void Runs::veto(const ScriptError& error) {
  hooks_.clear();
  outcome_ = "vetoed";
  store_.log({.kind = Event::Kind::Run, .level = Event::Level::Warning, .text = error.what()});
  answer([&error]() -> vm::Value { throw error; });
  close();
}

void Runs::close() {
  const RunNumber run = store_.run();
  streams_.completeFiles(false);
  if (run != 0) {
    record.end(outcome_);
    store_.summarise(run);
  }
  store_.enter(0, 0);
  stage_ = Stage::Idle;
  answer([run] { return vm::Value(static_cast<double>(run)); });
  if (!next_) return;
  current_ = *std::exchange(next_, std::nullopt);
  number();
}

void Runs::answer(const std::function<vm::Value()>& produce) {
  current_.caller = 0;
  if (const auto done = std::exchange(current_.done, std::nullopt)) (*done)(produce);
  core_.scheduler().wakeWatchers();
}

void Runs::sequenceEnded(bool completed, bool last) {
  closed_ = last;
  if (!last && !current_.bySequence) return;
  if (stage_ == Stage::Beginning) core_.scheduler().cancel(pass_);
  if (stage_ == Stage::Open) beginEnding(completed ? "completed" : "aborted");
}

void Runs::markRoots() const {
  vm::Heap::mark(current_.parameters);
  if (next_) vm::Heap::mark(next_->parameters);
  for (const vm::Hook& hook : hooks_) vm::Heap::mark(hook.cells);
}

// A caller that waits runs its builtin again, and is then known by its task.
void Runs::archive(vm::Archive& archive) {
  journalled_ = {store_.run(), store_.cycle()};
  archive(stage_, journalled_, current_.caller, current_.parameters, current_.bySequence, outcome_,
          hooks_, pass_, closed_);
}

// The crash has ended the run, and it may have had cycles and rows that the journal doesn't know.
// So the script goes on under a new number.
void Runs::resume() try {
  if (stage_ == Stage::Numbering) stage_ = Stage::Idle;
  if (stage_ == Stage::Idle) return;
  core_.scheduler().promote(current_.caller);
  if (pass_ != 0) followPass();
  if (pass_ == 0 && stage_ == Stage::Beginning) gate_([this] { callBeginHooks(); });
  const auto [earlier, cycle] = journalled_;
  store_.open();
  store_.enter(store_.runReserver()(), cycle);
  vm::Heap& heap = core_.heap();
  heap.set(current_.parameters.map(), heap.text("continues"),
           vm::Value(static_cast<double>(earlier)));
  record.begin(current_.parameters.map());
  core_.reporter().warn(
      store_.run() > earlier
          ? fmt::format("run {} was interrupted, and goes on as run {}", earlier, store_.run())
          : fmt::format(
                "run {} was interrupted, and {} doesn't hold it; the script goes on in a new "
                "run, which has the number {} in that folder",
                earlier, store_.path(), store_.run()));
} catch (const StorageError& error) {
  throw InputError({}, error.what());
}

}  // namespace tactus::data
