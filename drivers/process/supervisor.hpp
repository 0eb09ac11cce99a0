// The processes of the configuration, which a script starts and stops by name.
#pragma once

#include <map>

#include "drivers/process/process.hpp"
#include "vm/builtins/builtins.hpp"
#include "vm/tasks/service.hpp"

namespace tactus::vm {
class Core;
}

namespace tactus::drivers {

class Supervisor final : public vm::Service {
 public:
  Supervisor(AsioReactor& reactor, vm::EventLoop& loop) : reactor_(reactor), hold_(loop) {}

  void add(const std::string& name, ProcessSettings settings);
  // For a dry run: nothing is started, and scripts are told that it was.
  void pretend() { pretends_ = true; }
  void attach(vm::Core& core);
  void addBuiltins(vm::Builtins& builtins);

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
    std::vector<vm::Completion> starting;
    std::vector<vm::Completion> stopping;
  };

  Entry& named(std::string_view name);
  void launch(Entry& entry);
  void started(Entry& entry);
  void ended(Entry& entry, const std::string& how);
  void markDead(const Entry& entry);
  void holdTime();

  AsioReactor& reactor_;
  vm::Core* core_ = nullptr;
  std::map<std::string, Entry> entries_;  // by their names in upper case
  vm::EventLoop::TimeHold hold_;
  bool pretends_ = false;
};

}  // namespace tactus::drivers
