// The service that holds an experiment's points, streams and runs, and the store behind them.
#pragma once

#include <memory>

#include "data/runs/runs.hpp"
#include "data/service/heartbeats.hpp"
#include "data/service/text_files.hpp"
#include "vm/tasks/service.hpp"

namespace tactus::data {

class DataPath final : public vm::Service {
 public:
  // `announcer` shows a message, and doesn't store it. Throws InputError.
  DataPath(vm::Core& core, DataSettings settings, Reporter& announcer);

  // Throws ScriptError.
  void openStore();
  // For a builtin that has stored something: its task waits while the disk is behind.
  void holdIfCongested(const vm::Call& call);
  // Whether a source should hold that stream's rows back, because the disk or its hooks lag.
  bool isBehind(std::string_view stream);
  // Once a journal has been read, lists what it says was stored but isn't in the folder.
  std::vector<std::string> findLosses();
  // Goes on from that journal, after findLosses(). Throws InputError.
  void resume();
  // Call it when nothing runs any more. The store then writes what is left.
  void finish();

  void start() override;
  [[nodiscard]] bool isStarting() const override { return !points.derivations.isIdle(); }
  void sequenceEnded(bool completed, bool last) override { runs.sequenceEnded(completed, last); }
  [[nodiscard]] bool isFinishing() const override { return runs.isChanging(); }
  void stop() override;
  [[nodiscard]] bool hasWork() const override {
    return !streams.isIdle() || !points.derivations.isIdle() || !texts.isIdle();
  }
  void abandonWork() override;
  void disarmIf(const vm::HookFilter& unwanted) override { points.derivations.disarmIf(unwanted); }
  void engineReplaced() override { points.reconnectAlarms(); }
  void markRoots() const override;
  void archive(vm::Archive& archive) override;

  Store store;
  Points points;
  Streams streams;
  Runs runs;
  Heartbeats heartbeats;
  TextFiles texts;

 private:
  void raiseAlarm(Store::Trouble trouble, const std::string& why);
  void awaitRepeats();

  vm::Core& core_;
  std::vector<HeartbeatSettings> unstarted_;
  bool journalHadData_ = false;
  bool journalHadInventory_ = false;
  vm::Timer repeatsTimer_;
};

}  // namespace tactus::data
