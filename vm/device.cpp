#include "vm/device.hpp"

#include <fmt/core.h>

#include <utility>

#include "vm/devices.hpp"
#include "vm/display.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/values.hpp"
#include "vm/machine.hpp"
#include "vm/text/durations.hpp"
#include "vm/unwind.hpp"

namespace tactus {

using Method = DeviceClass::Method;

Device::Device(Machine& machine, const DeviceClass& type, std::string name, fsm::Object* object)
    : machine_(machine),
      type_(type),
      name_(std::move(name)),
      object_(object),
      self_(machine.heap().map({{"name", machine.heap().text(name_)}})) {}

TaskId Device::call(Method method, const std::function<void(std::span<Value>)>& fill,
                    std::function<void(const Task&)> onEnd) {
  const auto fillAll = [&](std::span<Value> parameters) {
    parameters[0] = self_;
    if (fill) fill(parameters);
  };
  const auto ended = [this, method, onEnd = std::move(onEnd)](const Task& task) {
    if (task.failed()) {
      Diagnostic error = toDiagnostic(*task.fault, machine_.program().sources);
      error.notes.push_back(
          {{}, fmt::format("in {}() of the device {}", DeviceClass::methodNames[method], name_)});
      fail(std::move(error),
           fmt::format("{}() failed: {}", DeviceClass::methodNames[method], task.fault->message),
           task.fault->trace.front().at);
    }
    onEnd(task);
  };
  return machine_.scheduler()
      .startReaction(machine_.program().functions[type_.methods[method]], fillAll, ended)
      .id;
}

void Device::run(Method method, std::function<void()> onEnd) {
  const auto proceed = [this, method, onEnd = std::move(onEnd)] {
    if (method == Method::Init && stage_ == Stage::Starting) becomeReady();
    onEnd();
  };
  const bool due = method == Method::Close ? std::exchange(isOpen_, false)
                                           : method == Method::Control || stage_ == Stage::Starting;
  if (method == Method::Load) isOpen_ = due;
  if (!due || !type_.has(method)) {
    proceed();
    return;
  }
  setDeadline(methodDeadline_, fmt::format("finish {}()", DeviceClass::methodNames[method]));
  methodTask_ = call(method, {}, [this, method, proceed](const Task& task) {
    methodTask_ = 0;
    methodDeadline_.reset();
    if (method == Method::Close && task.fault) machine_.noteFailure();
    proceed();
  });
}

void Device::becomeReady() {
  stage_ = Stage::Ready;
  if (object_ != nullptr && object_->reportedState == nullptr)
    setDeadline(answerDeadline_, "report a first state");
  if (type_.has(Method::Control)) scheduleControl(machine_.loop().clock().now());
  nextRequest();
}

void Device::scheduleControl(Nanoseconds lastDeadline) {
  if (stage_ != Stage::Ready) return;
  const Nanoseconds deadline = nextDeadline(lastDeadline, machine_.loop().clock().now(),
                                            timeSetting("period").value_or(second));
  if (!controlTimer_) controlTimer_ = std::make_unique<Timer>(machine_.loop().timers());
  controlTimer_->at(
      deadline,
      [this, deadline] { run(Method::Control, [this, deadline] { scheduleControl(deadline); }); },
      Timer::Rank::Urgent);
}

std::optional<Nanoseconds> Device::timeSetting(const char* key) {
  const Value value = self_.map().get(key);
  if (value.isUnset()) return std::nullopt;
  const double seconds =
      value.isText() ? parseDuration(value.text().view()).value_or(NAN) : value.number();
  if (isDuration(seconds) && fromSeconds(seconds) >= microsecond) return fromSeconds(seconds);
  machine_.reporter().report(
      {Severity::Error, machine_.program().sources.place(type_.span),
       fmt::format("the {} of the device {} must be a duration above 0, but it is {}", key, name_,
                   describe(value))});
  return std::nullopt;
}

void Device::setDeadline(std::unique_ptr<Timer>& timer, std::string awaited) {
  const auto deadline = timeSetting("deadline");
  if (!deadline) return;
  timer = std::make_unique<Timer>(machine_.loop().timers());
  timer->after(
      *deadline, [this, &timer, seconds = toSeconds(*deadline), awaited = std::move(awaited)] {
        const std::string reason =
            fmt::format("didn't {} within its deadline of {} s", awaited, formatNumber(seconds));
        machine_.scheduler().cancel(&timer == &methodDeadline_ ? methodTask_ : commandTask_);
        fail({.place = machine_.program().sources.place(type_.span),
              .message = fmt::format("the device {} {}", name_, reason)},
             "it " + reason, {});
      });
}

// After a failed command or control pass it is dead only until it reports a state again.
void Device::fail(Diagnostic error, const std::string& reason, Span at) {
  machine_.reporter().report(std::move(error));
  if (stage_ == Stage::Starting) {
    stage_ = Stage::Failed;
    dropRequests(reason);
  }
  if (object_ != nullptr) machine_.engine().kill(*object_, reason, at);
}

void Device::forward(const fsm::Action& action, std::vector<fsm::Datum> values) {
  const fsm::Symbols& symbols = machine_.engine().model().symbols;
  const std::string& command = symbols[action.name];
  if (!takesCommands()) {
    machine_.engine().warn(
        type_.span, fmt::format("the command {} was dropped by {}: the device {}", command, name_,
                                stage_ == Stage::Failed ? "failed to start" : "has no command()"));
    machine_.engine().report(*object_, *object_->state, object_->cause);
    return;
  }
  setDeadline(answerDeadline_, "answer " + command);
  request({command, [&symbols, &action, values = std::move(values)](Heap& heap) {
             const Value arguments = heap.map();
             for (std::size_t index = 0; index < values.size(); ++index) {
               heap.set(arguments.map(), heap.text(symbols[action.parameters[index].name]),
                        fsm::toValue(heap, values[index]));
             }
             return arguments;
           }});
}

void Device::reported() { answerDeadline_.reset(); }

void Device::request(Request request) {
  machine_.devices().countRequest(1);
  requests_.push_back(std::move(request));
  if (stage_ == Stage::Failed || stage_ == Stage::Stopped) dropRequests("it isn't running");
  nextRequest();
}

void Device::nextRequest() {
  if (stage_ != Stage::Ready || commandTask_ != 0 || requests_.empty()) return;
  const auto fill = [this](std::span<Value> parameters) {
    parameters[1] = machine_.heap().text(requests_.front().name);
    parameters[2] = requests_.front().arguments(machine_.heap());
  };
  commandTask_ = call(Method::Command, fill, [this](const Task& task) {
    const Request done = std::move(requests_.front());
    requests_.pop_front();
    commandTask_ = 0;
    machine_.devices().countRequest(-1);
    const std::string failure = task.failed() ? task.fault->message : "it was cancelled";
    if (done.onEnd) done.onEnd(task.result, task.fault ? failure : "");
    nextRequest();
  });
}

// The first one stays if it is running.
void Device::dropRequests(const std::string& why) {
  std::list<Request> dropped;
  dropped.splice(dropped.end(), requests_, std::next(requests_.begin(), commandTask_ != 0 ? 1 : 0),
                 requests_.end());
  for (const Request& request : dropped) {
    machine_.devices().countRequest(-1);
    machine_.reporter().warn(
        fmt::format("the command {} was dropped by {}: {}", request.name, name_, why));
    if (request.onEnd) request.onEnd({}, why);
  }
}

void Device::stop() {
  stage_ = Stage::Stopped;
  controlTimer_.reset();
  answerDeadline_.reset();
  if (commandTask_ != 0)
    machine_.reporter().warn(
        fmt::format("the command {} of {} was cancelled before it had finished",
                    requests_.front().name, name_));
  dropRequests("it was stopped first");
  machine_.scheduler().cancel(methodTask_);
  machine_.scheduler().cancel(commandTask_);
}

}  // namespace tactus
