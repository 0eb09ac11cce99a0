// What the tasks know of the devices whose methods they run, and who may follow that work.
#pragma once

#include <string>
#include <string_view>

#include "vm/tasks/task.hpp"

namespace tactus::vm {

// A device, as seen from a task that runs one of its methods.
class DeviceView {
 public:
  virtual ~DeviceView() = default;

  [[nodiscard]] virtual const std::string& name() const = 0;
  // The map that its methods know as $self.
  [[nodiscard]] virtual Value self() const = 0;
  // Whether the end of a run must wait for it: it has commands, or an action that control() has
  // yet to answer.
  [[nodiscard]] virtual bool hasWork() const = 0;
  // Says what the task is doing, for a message. Empty unless it runs a command or close().
  [[nodiscard]] virtual std::string describeTask(TaskId id) const = 0;
};

// Is told what devices' tasks do, so that it can judge whether their work has stalled.
class WorkObserver {
 public:
  virtual ~WorkObserver() = default;

  virtual void beforeSlice(const Task& task) = 0;
  virtual void afterSlice(const Task& task) = 0;
  // See Core::noteExchange(). The task need not be a device's.
  virtual void noteExchange(const Task& task, std::string_view text) = 0;
};

}  // namespace tactus::vm
