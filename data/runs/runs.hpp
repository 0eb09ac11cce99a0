// Beginning and ending runs, with their ON RUN hooks.
#pragma once

#include <deque>
#include <optional>

#include "data/runs/run_record.hpp"
#include "vm/builtins/call.hpp"
#include "vm/hooks/event_hooks.hpp"

namespace tactus::data {

class Streams;

class Runs {
 public:
  Runs(vm::Core& core, Store& store, Points& points, Streams& streams)
      : record(core, store, points), core_(core), store_(store), streams_(streams) {}

  // `gate` calls back once a journal holds the present state.
  void gateWith(std::function<void(std::function<void()>)> gate) { gate_ = std::move(gate); }

  // The builtins. They throw ScriptError; the first two suspend the task.
  void begin(const vm::Call& call, vm::Value parameters);
  void end(const vm::Call& call, std::optional<std::string_view> outcome);
  std::int64_t nextCycle();

  // A run doesn't outlast the sequence that began it.
  void sequenceEnded(bool completed, bool last);
  [[nodiscard]] bool isChanging() const { return stage_ != Stage::Idle && stage_ != Stage::Open; }
  void markRoots() const;
  void archive(vm::Archive& archive);
  // The run that was open in a journal that has been read, or 0.
  [[nodiscard]] RunNumber interrupted() const { return journalled_.first; }
  // Call it when a journal has been read to its end. Throws InputError.
  void resume();

  RunRecord record;

 private:
  enum class Stage : std::uint8_t { Idle, Numbering, Beginning, Open, Ending };
  struct Request {
    vm::TaskId caller = 0;
    std::optional<vm::Completion> done;
    vm::Value parameters;
    bool bySequence = false;
  };

  vm::Completion wait(const vm::Call& call);
  void number();
  void numbered(RunNumber run);
  void callBeginHooks();
  void beginEnding(std::string outcome);
  void callHooks(vm::Topic topic);
  void nextHook();
  void followPass();
  void veto(const ScriptError& error);
  void close();
  void answer(const std::function<vm::Value()>& produce);

  vm::Core& core_;
  Store& store_;
  Streams& streams_;
  std::function<void(std::function<void()>)> gate_;
  Stage stage_ = Stage::Idle;
  Request current_;
  std::optional<Request> next_;  // a BEGIN_RUN that waits for the last run's end
  std::string outcome_;
  // Copies, so that disarming can't keep a run from ending in order.
  std::deque<vm::Hook> hooks_;
  vm::TaskId pass_ = 0;
  bool closed_ = false;
  std::pair<RunNumber, std::int64_t> journalled_;  // run and cycle
};

}  // namespace tactus::data
