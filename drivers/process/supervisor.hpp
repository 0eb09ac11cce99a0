// The processes of the configuration, which a script starts and stops by name.
#pragma once

#include <map>

#include "drivers/process/process.hpp"
#include "vm/builtins/builtins.hpp"
#include "vm/tasks/service.hpp"

namespace tactus {

class Core;
class Supervisor final : public Service {
 public:
  Supervisor(AsioReactor& reactor, EventLoop& loop) : reactor_(reactor), hold_(loop) {}

  void add(const std::string& name, ProcessSettings settings);
  // For a dry run: nothing is started, and scripts are told that it was.
  void pretend() { pretends_ = true; }
  void attach(Core& core);
  void addBuiltins(Builtins& builtins);

  void start() override;
  // Begins to stop them all.
  void finish();
  [[nodiscard]] bool isFinished() const;

 private:
  struct Entry {
    std::string name;
    ProcessSettings settings;
    std::unique_ptr<Process> process;
    bool seemsToRun = false;
    std::string lastEnd;
    std::vector<Completion> starting;
    std::vector<Completion> stopping;
  };

  Entry& named(std::string_view name);
  void launch(Entry& entry);
  void started(Entry& entry);
  void ended(Entry& entry, const std::string& how);
  void markDead(const Entry& entry);
  void holdTime();

  AsioReactor& reactor_;
  Core* core_ = nullptr;
  std::map<std::string, Entry> entries_;  // by their names in upper case
  EventLoop::TimeHold hold_;
  bool pretends_ = false;
};

}  // namespace tactus
