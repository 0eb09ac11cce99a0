// A device's commands: how they queue and run, and how they are withdrawn or cut off.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text/strings.hpp"
#include "vm/devices/devices.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/machines.hpp"
#include "vm/fsm/values.hpp"
#include "vm/tasks/core.hpp"
#include "vm/tasks/unwind.hpp"
#include "vm/tasks/withdrawals.hpp"

namespace tactus::vm {
namespace {

using Method = DeviceClass::Method;

bool isAction(const Device::Request& request) { return request.arguments.isMap(); }

}  // namespace

std::string Device::Request::title() const { return line.empty() ? name : abbreviate(line); }

void Device::forward(const fsm::Action& action, std::vector<fsm::Datum> values,
                     const Author& author) {
  const fsm::Symbols& symbols = fsm::engineOf(core_).model().symbols;
  const std::string& command = symbols[action.name];
  if (!takesCommands()) {
    fsm::engineOf(core_).warn(
        type_.span, fmt::format("the command {} was dropped by {}: the device {}", command, name_,
                                stage_ == Stage::Failed ? "failed to start" : "has no command()"));
    core_.noteFailure();
    releaseObject();
    return;
  }
  unanswered_ = author;
  setDeadline(answerDeadline_, "answer " + command);
  const Value arguments = heap().map();
  for (std::size_t index = 0; index < values.size(); ++index) {
    heap().set(arguments.map(), heap().text(symbols[action.parameters[index].name]),
               fsm::toValue(heap(), values[index]));
  }
  request({.name = command, .arguments = arguments, .author = author.through(Author::Via::Action)});
}

void Device::reported() {
  answerDeadline_.reset();
  unanswered_.reset();
  isInDoubt_ = false;
}

// The object stays in its state, and is free for its next command.
void Device::releaseObject() {
  if (object_ == nullptr) return;
  fsm::Cause cause = object_->cause;
  cause.author = {};
  fsm::engineOf(core_).report(*object_, *object_->state, cause);
  isInDoubt_ = true;
}

void Device::request(Request request) {
  core_.part<Devices>().countRequest(1);
  requests_.push_back(std::move(request));
  if (stage_ == Stage::Failed || stage_ == Stage::Stopped) dropRequests("it isn't running");
  nextRequest();
}

void Device::nextRequest() {
  if (stage_ != Stage::Ready || commandTask_ != 0 || requests_.empty()) return;
  if (!type_.has(Method::Command)) {
    dropRequests("it has no command() any more");
    return;
  }
  const auto fill = [this](Task& task) {
    task.registers[0] = self_;
    task.registers[1] = heap().text(requests_.front().name);
    task.registers[2] = requests_.front().arguments;
  };
  const Request& request = requests_.front();
  // An action may go on after it has been answered.
  if (!isAction(request)) setDeadline(commandDeadline_, "finish " + request.title());
  commandTask_ = startTask(Method::Command, request.author, fill);
  core_.scheduler().whenEnded(commandTask_, [this](const Task& task) { commandEnded(task); });
}

void Device::commandEnded(const Task& task) {
  reportFailure(task, Method::Command);
  const Request done = std::move(requests_.front());
  requests_.pop_front();
  commandTask_ = 0;
  commandDeadline_.reset();
  graceTimer_.reset();
  if (task.fault && isAction(done) && unanswered_ && stage_ == Stage::Ready) releaseObject();
  core_.part<Devices>().countRequest(-1);
  const std::string failure = task.failed() ? task.fault->message : "it was cancelled";
  if (done.onEnd) done.onEnd(task.result, task.fault ? failure : "");
  nextRequest();
}

std::list<Device::Request> Device::takeRequests(const std::function<bool(const Request&)>& wanted) {
  std::list<Request> taken;
  for (auto next = std::next(requests_.begin(), commandTask_ != 0 ? 1 : 0);
       next != requests_.end();) {
    const auto request = next++;
    if (wanted(*request)) taken.splice(taken.end(), requests_, request);
  }
  core_.part<Devices>().countRequest(-static_cast<int>(taken.size()));
  if (unanswered_ && stage_ == Stage::Ready && std::any_of(taken.begin(), taken.end(), isAction))
    releaseObject();
  return taken;
}

void Device::reportUndone(bool isMissed, Diagnostic message) {
  if (isMissed) core_.noteFailure();
  message.severity = isMissed ? Severity::Error : Severity::Warning;
  core_.reporter().report(std::move(message));
}

void Device::dropRequests(const std::string& why, bool keepsCleanup) {
  const auto goes = [keepsCleanup](const Request& one) {
    return !keepsCleanup || !one.author.isCleanup;
  };
  for (const Request& request : takeRequests(goes)) {
    reportUndone(request.question == 0,
                 {.message = fmt::format("the command {} was dropped by {}: {}", request.title(),
                                         name_, why)});
    if (request.onEnd) request.onEnd({}, why);
  }
}

bool Device::cancelCommand(const std::string& why, std::string hint) {
  const Task* task = core_.scheduler().find(commandTask_);
  if (task == nullptr || task->cancelRequested) return false;
  const Request& request = requests_.front();
  const bool isMissed = request.author.isCleanup ||
                        (request.question == 0 && !core_.withdrawals().isWithdrawn(request.author));
  reportUndone(isMissed, {.place = core_.program().sources.place(lastSpanOf(*task)),
                          .message = fmt::format(
                              "the command {} of {} was cancelled before it had finished: {}",
                              request.title(), name_, why),
                          .hint = std::move(hint)});
  core_.scheduler().cancel(commandTask_);
  return true;
}

void Device::forsake(std::uint64_t question, bool wasCancelled) {
  const auto isIt = [question](const Request& request) { return request.question == question; };
  if (wasCancelled) takeRequests(isIt);
  const auto found = std::find_if(requests_.begin(), requests_.end(), isIt);
  if (found != requests_.end()) found->isAwaited = false;
}

bool Device::withdraw(const Withdrawal& order) {
  if (requests_.empty()) return false;
  const std::list<Request> taken = takeRequests([&order](const Request& request) {
    return !request.isAwaited && order.takes(request.author);
  });
  std::vector<std::string> lines;
  for (const Request& request : taken) {
    lines.push_back(isAction(request) ? request.name
                                      : fmt::format(":{}:{}", name_, request.title()));
    if (request.onEnd) request.onEnd({}, "it was withdrawn");
  }
  reportWithdrawn(core_.reporter(), order, name_, lines);
  // What is under way may tidy up, but mustn't keep the clean-up's commands waiting for long.
  if (commandTask_ != 0 && !graceTimer_ && !isAction(requests_.front()) &&
      order.takes(requests_.front().author)) {
    graceTimer_ = std::make_unique<Timer>(core_.loop().timers());
    const bool hadGrace = order.severity == Severity::Error;
    graceTimer_->after(hadGrace ? 0 : cleanupPatience,
                       [this, why = order.why] { cancelCommand("it is given up because " + why); });
  }
  return !taken.empty();
}

// A poll's questions don't count, since they would keep the device busy for ever.
bool Device::hasWork() const {
  const bool owesAnswer = unanswered_ && unanswered_->isSomeone() && type_.has(Method::Control) &&
                          !core_.withdrawals().isWithdrawn(*unanswered_);
  return owesAnswer || std::any_of(requests_.begin(), requests_.end(), [](const Request& request) {
           return request.question == 0 || request.author.isSomeone();
         });
}

bool Device::hasCleanup() const {
  return (unanswered_ && unanswered_->isCleanup && type_.has(Method::Control)) ||
         std::any_of(requests_.rbegin(), requests_.rend(),
                     [](const Request& request) { return request.author.isCleanup; });
}

Nanoseconds Device::answerDue(Nanoseconds lastProgress) {
  if (!hasCleanup() || stage_ != Stage::Ready) return 0;
  Nanoseconds due = 0;
  if (type_.has(Method::Control)) due = later(lastProgress, timeSetting("period").value_or(second));
  for (const auto* deadline : {answerDeadline_.get(), commandDeadline_.get()}) {
    if (deadline != nullptr && deadline->timer.deadline() != never)
      due = std::max(due, deadline->timer.deadline());
  }
  return due;
}

bool Device::cutWork(const std::string& why) {
  const bool blocksCleanup = unanswered_ && object_ != nullptr && object_->hasCleanup();
  if (!hasWork() && !blocksCleanup) return false;
  dropRequests("it was stopped first", true);
  const bool isCleanup = commandTask_ != 0 && requests_.front().author.isCleanup;
  if (cancelCommand(why, isCleanup
                             ? "to wait longer, use WAIT UNTIL with a TIMEOUT, or a FOR loop"
                             : "let the sequence wait for it, or command it from a FINALLY block"))
    return true;
  if (!unanswered_ || !requests_.empty() || object_ == nullptr) return false;
  if (hasWork()) {
    reportUndone(true, {.message = fmt::format(
                            "the device {} hadn't answered {} when the run ended: {}", name_,
                            fsm::engineOf(core_).model().symbols[object_->action], why)});
  }
  releaseObject();
  return true;
}

std::string Device::describeTask(TaskId id) const {
  if (id == commandTask_)
    return fmt::format("{} is carrying out {}", name_, requests_.front().title());
  return id == methodTask_ && method_ == Method::Close ? name_ + " is closing" : "";
}

}  // namespace tactus::vm
