// One instance of a DEVICE class: calls its five methods, and holds it to its deadline.
#pragma once

#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "vm/fsm/object.hpp"

namespace tactus {

class Machine;
class Heap;

class Device final : public fsm::Proxy {
 public:
  struct Request {
    std::string name;
    std::function<Value(Heap&)> arguments;
    // Gets what the method returned, which may be unset, or why it failed.
    std::function<void(Value result, const std::string& failure)> onEnd;
  };

  // `object` is null for a device that only the configuration knows.
  Device(Machine& machine, const DeviceClass& type, std::string name, fsm::Object* object);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] Value self() const { return self_; }
  [[nodiscard]] bool isReady() const { return stage_ == Stage::Ready; }
  [[nodiscard]] bool takesCommands() const {
    return type_.has(DeviceClass::Command) && stage_ != Stage::Failed;
  }
  [[nodiscard]] std::size_t queued() const { return requests_.size(); }

  // Runs load, init or close, and then `onEnd`, however it went.
  void run(DeviceClass::Method method, std::function<void()> onEnd);
  // Commands run one at a time, in order.
  void request(Request request);
  void forward(const fsm::Action& action, std::vector<fsm::Datum> values) override;
  void reported() override;

  // Cancels what is running, and starts nothing more but close.
  void stop();
  void detach() { object_ = nullptr; }

 private:
  enum class Stage : std::uint8_t { Starting, Ready, Failed, Stopped };

  TaskId call(DeviceClass::Method method, const std::function<void(std::span<Value>)>& fill,
              std::function<void(const Task&)> onEnd);
  void becomeReady();
  void scheduleControl(Nanoseconds lastDeadline);
  void nextRequest();
  void dropRequests(const std::string& why);
  // `period` or `deadline`, from self.
  [[nodiscard]] std::optional<Nanoseconds> timeSetting(const char* key);
  void setDeadline(std::unique_ptr<Timer>& timer, std::string awaited);
  void fail(Diagnostic error, const std::string& reason, Span at);

  Machine& machine_;
  const DeviceClass& type_;
  std::string name_;
  fsm::Object* object_;
  Value self_;
  Stage stage_ = Stage::Starting;
  bool isOpen_ = false;    // between load and close
  TaskId methodTask_ = 0;  // load, init, control or close
  TaskId commandTask_ = 0;
  std::list<Request> requests_;
  // Made on demand, because a tree can have 100,000 devices.
  std::unique_ptr<Timer> controlTimer_;
  std::unique_ptr<Timer> methodDeadline_;
  std::unique_ptr<Timer> answerDeadline_;
};

}  // namespace tactus
