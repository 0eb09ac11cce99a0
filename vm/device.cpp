#include "vm/device.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "vm/archive.hpp"
#include "vm/devices.hpp"
#include "vm/display.hpp"
#include "vm/ending.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/values.hpp"
#include "vm/machine.hpp"
#include "vm/text/durations.hpp"
#include "vm/text/strings.hpp"
#include "vm/unwind.hpp"
#include "vm/withdrawals.hpp"

namespace tactus {
namespace {

using Method = DeviceClass::Method;

std::string nameOf(const Device::Request& request) {
  return request.line.empty() ? request.name : abbreviate(request.line);
}

bool isAction(const Device::Request& request) { return request.arguments.isMap(); }

}  // namespace

Device::Device(Machine& machine, DeviceClass type, std::string name)
    : machine_(machine),
      type_(std::move(type)),
      name_(std::move(name)),
      self_(machine.heap().map({{"name", machine.heap().text(name_)}})) {}

Heap& Device::heap() const { return machine_.heap(); }

void Device::attach(fsm::Object& object) {
  object_ = &object;
  object.proxy = this;
  domain_ = machine_.engine().model().domains[object.type->domain].name;
  objectName_ = object.name;
}

void Device::detach() {
  object_ = nullptr;
  unanswered_.reset();
  objectName_.clear();
}

bool Device::findObject() {
  if (objectName_.empty()) return true;
  fsm::Engine& engine = machine_.engine();
  for (std::uint32_t domain = 0; domain < engine.model().domains.size(); ++domain) {
    if (engine.model().domains[domain].name != domain_) continue;
    fsm::Object* found = engine.population().findObject(domain, objectName_);
    if (found == nullptr || !found->type->associated) break;
    attach(*found);
    return true;
  }
  detach();
  return false;
}

void Device::setType(DeviceClass type) {
  type_ = std::move(type);
  if (type_.has(Method::Control) && controlDue_ == never)
    scheduleControl(machine_.loop().clock().now());
}

void Device::reportFailure(const Task& task, Method method) {
  if (!task.failed()) return;
  Diagnostic error = toDiagnostic(*task.fault, machine_.program().sources);
  const bool isCommand = method == Method::Command;
  error.notes.push_back(
      {{},
       fmt::format("in {}() of the device {}{}", DeviceClass::methodNames[method], name_,
                   isCommand ? ", for the command " + nameOf(requests_.front()) : "")});
  // A pass of control() is tried again, as a hook's is.
  if (isCommand ? requests_.front().question == 0 : method != Method::Control)
    machine_.noteFailure();
  fail(std::move(error),
       fmt::format("{}() failed: {}", DeviceClass::methodNames[method], task.fault->message),
       task.fault->trace.front().at);
}

void Device::run(Method method, bool inRound) {
  method_ = method;
  inRound_ = inRound;
  const bool due = method == Method::Close ? std::exchange(isOpen_, false)
                                           : method == Method::Control || stage_ == Stage::Starting;
  if (method == Method::Load) isOpen_ = due;
  if (!due || !type_.has(method)) {
    afterMethod();
    return;
  }
  setDeadline(methodDeadline_, fmt::format("finish {}()", DeviceClass::methodNames[method]));
  const bool starts = method == Method::Load || method == Method::Init;
  const Author author{.kind = starts ? Author::Kind::Start : Author::Kind::Apparatus,
                      .isCleanup = method == Method::Close};
  methodTask_ = startTask(method, author, [this](Task& task) { task.registers[0] = self_; });
  machine_.scheduler().whenEnded(methodTask_, [this](const Task& task) { methodEnded(task); });
}

TaskId Device::startTask(Method method, const Author& author,
                         const std::function<void(Task&)>& fill) {
  Task& task =
      machine_.scheduler().startReaction(machine_.program().functions[type_.methods[method]], fill);
  task.author = author;
  task.device = this;
  return task.id;
}

void Device::methodEnded(const Task& task) {
  reportFailure(task, method_);
  // A pass that was cancelled may end after close has begun.
  if (task.id != methodTask_) return;
  methodTask_ = 0;
  methodDeadline_.reset();
  if (method_ == Method::Close && task.fault) machine_.noteFailure();
  afterMethod();
}

void Device::afterMethod() {
  if (method_ == Method::Init && stage_ == Stage::Starting) becomeReady();
  if (method_ == Method::Control) scheduleControl(controlDue_);
  if (std::exchange(inRound_, false)) {
    machine_.devices().methodEnded();
  } else if (method_ == Method::Load) {
    run(Method::Init, false);
  }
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
  controlAt(nextDeadline(lastDeadline, machine_.loop().clock().now(),
                         timeSetting("period").value_or(second)));
}

void Device::controlAt(Nanoseconds deadline) {
  controlDue_ = deadline;
  if (!controlTimer_) controlTimer_ = std::make_unique<Timer>(machine_.loop().timers());
  controlTimer_->at(deadline, [this] { run(Method::Control, false); }, Timer::Rank::Urgent);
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

void Device::setDeadline(std::unique_ptr<Deadline>& deadline, const std::string& awaited) {
  const auto allowed = timeSetting("deadline");
  if (!allowed) return;
  expireAt(deadline, later(machine_.loop().clock().now(), *allowed),
           fmt::format("didn't {} within its deadline of {} s", awaited,
                       formatNumber(toSeconds(*allowed))));
}

void Device::expireAt(std::unique_ptr<Deadline>& deadline, Nanoseconds time, std::string reason) {
  deadline = std::make_unique<Deadline>(machine_.loop().timers());
  deadline->reason = std::move(reason);
  deadline->timer.at(time, [this, &deadline, reason = deadline->reason] {
    const bool isMethod = &deadline == &methodDeadline_;
    machine_.scheduler().cancel(isMethod ? methodTask_ : commandTask_);
    const bool isAsked = &deadline == &commandDeadline_ && requests_.front().question != 0;
    if (isMethod ? method_ != Method::Control : !isAsked) machine_.noteFailure();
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
  isInDoubt_ = true;
}

void Device::forward(const fsm::Action& action, std::vector<fsm::Datum> values,
                     const Author& author) {
  const fsm::Symbols& symbols = machine_.engine().model().symbols;
  const std::string& command = symbols[action.name];
  if (!takesCommands()) {
    machine_.engine().warn(
        type_.span, fmt::format("the command {} was dropped by {}: the device {}", command, name_,
                                stage_ == Stage::Failed ? "failed to start" : "has no command()"));
    machine_.noteFailure();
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

// It stays in its state, and is free for its next command.
void Device::releaseObject() {
  if (object_ == nullptr) return;
  fsm::Cause cause = object_->cause;
  cause.author = {};
  machine_.engine().report(*object_, *object_->state, cause);
  isInDoubt_ = true;
}

void Device::request(Request request) {
  machine_.devices().countRequest(1);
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
  if (!isAction(request)) setDeadline(commandDeadline_, "finish " + nameOf(request));
  commandTask_ = startTask(Method::Command, request.author, fill);
  machine_.scheduler().whenEnded(commandTask_, [this](const Task& task) { commandEnded(task); });
}

void Device::commandEnded(const Task& task) {
  reportFailure(task, Method::Command);
  const Request done = std::move(requests_.front());
  requests_.pop_front();
  commandTask_ = 0;
  commandDeadline_.reset();
  graceTimer_.reset();
  if (task.fault && isAction(done) && unanswered_ && stage_ == Stage::Ready) releaseObject();
  machine_.devices().countRequest(-1);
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
  machine_.devices().countRequest(-static_cast<int>(taken.size()));
  if (unanswered_ && stage_ == Stage::Ready && std::any_of(taken.begin(), taken.end(), isAction))
    releaseObject();
  return taken;
}

void Device::reportUndone(bool isMissed, Diagnostic message) {
  if (isMissed) machine_.noteFailure();
  message.severity = isMissed ? Severity::Error : Severity::Warning;
  machine_.reporter().report(std::move(message));
}

void Device::dropRequests(const std::string& why, bool keepsCleanup) {
  const auto goes = [keepsCleanup](const Request& one) {
    return !keepsCleanup || !one.author.isCleanup;
  };
  for (const Request& request : takeRequests(goes)) {
    reportUndone(request.question == 0,
                 {.message = fmt::format("the command {} was dropped by {}: {}", nameOf(request),
                                         name_, why)});
    if (request.onEnd) request.onEnd({}, why);
  }
}

bool Device::cancelCommand(const std::string& why, std::string hint) {
  const Task* task = machine_.scheduler().find(commandTask_);
  if (task == nullptr || task->cancelRequested) return false;
  const Request& request = requests_.front();
  const bool isMissed =
      request.author.isCleanup ||
      (request.question == 0 && !machine_.withdrawals().isWithdrawn(request.author));
  reportUndone(isMissed, {.place = machine_.program().sources.place(lastSpanOf(*task)),
                          .message = fmt::format(
                              "the command {} of {} was cancelled before it had finished: {}",
                              nameOf(request), name_, why),
                          .hint = std::move(hint)});
  machine_.scheduler().cancel(commandTask_);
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
                                      : fmt::format(":{}:{}", name_, nameOf(request)));
    if (request.onEnd) request.onEnd({}, "it was withdrawn");
  }
  reportWithdrawn(machine_.reporter(), order, name_, lines);
  // What is under way may tidy up, but mustn't keep the clean-up's commands waiting for long.
  if (commandTask_ != 0 && !graceTimer_ && !isAction(requests_.front()) &&
      order.takes(requests_.front().author)) {
    graceTimer_ = std::make_unique<Timer>(machine_.loop().timers());
    const bool hadGrace = order.severity == Severity::Error;
    graceTimer_->after(hadGrace ? 0 : Ending::patience,
                       [this, why = order.why] { cancelCommand("it is given up because " + why); });
  }
  return !taken.empty();
}

// A poll's questions would never let it rest.
bool Device::hasWork() const {
  const bool owesAnswer = unanswered_ && unanswered_->isSomeone() && type_.has(Method::Control) &&
                          !machine_.withdrawals().isWithdrawn(*unanswered_);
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
                             ? "a wait that may take longer needs a TIMEOUT"
                             : "let the sequence wait for it, or command it from a FINALLY block"))
    return true;
  if (!unanswered_ || !requests_.empty() || object_ == nullptr) return false;
  if (hasWork()) {
    reportUndone(true, {.message = fmt::format(
                            "the device {} hadn't answered {} when the run ended: {}", name_,
                            machine_.engine().model().symbols[object_->action], why)});
  }
  releaseObject();
  return true;
}

std::string Device::describeTask(TaskId id) const {
  if (id == commandTask_)
    return fmt::format("{} is carrying out {}", name_, nameOf(requests_.front()));
  return id == methodTask_ && method_ == Method::Close ? name_ + " is closing" : "";
}

void Device::stop() {
  stage_ = Stage::Stopped;
  controlTimer_.reset();
  answerDeadline_.reset();
  unanswered_.reset();
  cancelCommand("the device was stopped");
  dropRequests("it was stopped first");
  machine_.scheduler().cancel(methodTask_);
}

void Device::markRoots() const {
  Heap::mark({&self_, 1});
  for (const Request& request : requests_) Heap::mark({&request.arguments, 1});
}

void Device::archive(Archive& archive) {
  archive(domain_, objectName_, self_, stage_, isOpen_, method_, inRound_, methodTask_,
          commandTask_, controlDue_);
  requests_.resize(archive.count(requests_.size()));
  for (Request& request : requests_) archive(request.name, request.arguments);
  for (auto* deadline : {&methodDeadline_, &answerDeadline_}) {
    const Nanoseconds time = archive.pass(*deadline ? (*deadline)->timer.deadline() : never);
    if (time == never) continue;
    std::string reason = archive.pass(*deadline ? (*deadline)->reason : "");
    if (archive.isReading()) expireAt(*deadline, time, std::move(reason));
  }
  if (!archive.isReading()) return;
  findObject();
  if (Task* task = machine_.scheduler().find(methodTask_)) task->device = this;
  if (Task* task = machine_.scheduler().find(commandTask_)) task->device = this;
  machine_.scheduler().whenEnded(methodTask_, [this](const Task& task) { methodEnded(task); });
  machine_.scheduler().whenEnded(commandTask_, [this](const Task& task) { commandEnded(task); });
  if (stage_ == Stage::Ready && methodTask_ == 0) controlAt(controlDue_);
}

}  // namespace tactus
