#include "vm/devices/device.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/text/numbers.hpp"
#include "base/time/durations.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/devices/devices.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/machines.hpp"
#include "vm/tasks/core.hpp"
#include "vm/tasks/unwind.hpp"
#include "vm/tasks/withdrawals.hpp"
#include "vm/values/display.hpp"

namespace tactus::vm {

using Method = DeviceClass::Method;

Device::Device(Core& core, DeviceClass type, std::string name)
    : core_(core),
      type_(std::move(type)),
      name_(std::move(name)),
      self_(core.heap().map({{"name", core.heap().text(name_)}})) {}

Heap& Device::heap() const { return core_.heap(); }

void Device::attach(fsm::Object& object) {
  object_ = &object;
  object.proxy = this;
  domain_ = fsm::engineOf(core_).model().domains[object.type->domain].name;
  objectName_ = object.name;
}

void Device::detach() {
  object_ = nullptr;
  unanswered_.reset();
  objectName_.clear();
}

bool Device::findObject() {
  if (objectName_.empty()) return true;
  fsm::Engine& engine = fsm::engineOf(core_);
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
    scheduleControl(core_.loop().clock().now());
}

void Device::reportFailure(const Task& task, Method method) {
  if (!task.failed()) return;
  Diagnostic error = toDiagnostic(*task.fault, core_.program().sources);
  const bool isCommand = method == Method::Command;
  error.notes.push_back(
      {{},
       fmt::format("in {}() of the device {}{}", DeviceClass::methodNames[method], name_,
                   isCommand ? ", for the command " + requests_.front().title() : "")});
  // A pass of control() is tried again, as a hook's is.
  if (isCommand ? requests_.front().question == 0 : method != Method::Control) core_.noteFailure();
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
  core_.scheduler().whenEnded(methodTask_, [this](const Task& task) { methodEnded(task); });
}

TaskId Device::startTask(Method method, const Author& author,
                         const std::function<void(Task&)>& fill) {
  Task& task =
      core_.scheduler().startReaction(core_.program().functions[type_.methods[method]], fill);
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
  if (task.fault && stage_ == Stage::Starting) stage_ = Stage::Failed;
  if (method_ == Method::Close && task.fault) core_.noteFailure();
  afterMethod();
}

void Device::afterMethod() {
  if (method_ == Method::Init && stage_ == Stage::Starting) becomeReady();
  if (method_ == Method::Control) scheduleControl(controlDue_);
  if (std::exchange(inRound_, false)) {
    core_.part<Devices>().methodEnded();
  } else if (method_ == Method::Load) {
    run(Method::Init, false);
  }
}

void Device::becomeReady() {
  stage_ = Stage::Ready;
  if (object_ != nullptr && object_->reportedState == nullptr)
    setDeadline(answerDeadline_, "report a first state");
  if (type_.has(Method::Control)) scheduleControl(core_.loop().clock().now());
  nextRequest();
}

void Device::scheduleControl(Nanoseconds lastDeadline) {
  if (stage_ != Stage::Ready) return;
  controlAt(nextDeadline(lastDeadline, core_.loop().clock().now(),
                         timeSetting("period").value_or(second)));
}

void Device::controlAt(Nanoseconds deadline) {
  controlDue_ = deadline;
  if (!controlTimer_) controlTimer_ = std::make_unique<Timer>(core_.loop().timers());
  controlTimer_->at(deadline, [this] { run(Method::Control, false); }, Timer::Rank::Urgent);
}

std::optional<Nanoseconds> Device::timeSetting(const char* key) {
  const Value value = self_.map().get(key);
  if (value.isUnset()) return std::nullopt;
  const double seconds =
      value.isText() ? parseDuration(value.text().view()).value_or(NAN) : value.number();
  if (isDuration(seconds) && fromSeconds(seconds) >= microsecond) return fromSeconds(seconds);
  core_.reporter().report(
      {Severity::Error, core_.program().sources.place(type_.span),
       fmt::format("the {} of the device {} must be a duration above 0, but it is {}", key, name_,
                   describe(value))});
  return std::nullopt;
}

void Device::setDeadline(std::unique_ptr<Deadline>& deadline, const std::string& awaited) {
  const auto allowed = timeSetting("deadline");
  if (!allowed) return;
  expireAt(deadline, later(core_.loop().clock().now(), *allowed),
           fmt::format("didn't {} within its deadline of {} s", awaited,
                       formatNumber(toSeconds(*allowed))));
}

void Device::expireAt(std::unique_ptr<Deadline>& deadline, Nanoseconds time, std::string reason) {
  deadline = std::make_unique<Deadline>(core_.loop().timers());
  deadline->reason = std::move(reason);
  deadline->timer.at(time, [this, &deadline, reason = deadline->reason] {
    const bool isMethod = &deadline == &methodDeadline_;
    core_.scheduler().cancel(isMethod ? methodTask_ : commandTask_);
    const bool isAsked = &deadline == &commandDeadline_ && requests_.front().question != 0;
    if (isMethod ? method_ != Method::Control : !isAsked) core_.noteFailure();
    fail({.place = core_.program().sources.place(type_.span),
          .message = fmt::format("the device {} {}", name_, reason)},
         "it " + reason, {});
  });
}

// After a failed command or control pass it is dead only until it reports a state again.
void Device::fail(Diagnostic error, const std::string& reason, Span at) {
  core_.reporter().report(std::move(error));
  if (stage_ == Stage::Starting) {
    stage_ = Stage::Failed;
    dropRequests(reason);
  }
  if (object_ != nullptr) fsm::engineOf(core_).kill(*object_, reason, at);
  isInDoubt_ = true;
}

void Device::stop() {
  stage_ = Stage::Stopped;
  controlTimer_.reset();
  answerDeadline_.reset();
  unanswered_.reset();
  cancelCommand("the device was stopped");
  dropRequests("it was stopped first");
  core_.scheduler().cancel(methodTask_);
}

void Device::markRoots() const {
  Heap::mark({&self_, 1});
  for (const Request& request : requests_) Heap::mark({&request.arguments, 1});
}

void Device::archive(Archive& archive) {
  archive(domain_, objectName_, self_, stage_, isOpen_, method_, inRound_, methodTask_,
          commandTask_, controlDue_);
  requests_.resize(archive.count(requests_.size()));
  const bool hasAuthors = archive.holds("devices", 2);
  for (Request& request : requests_) {
    archive(request.name, request.arguments);
    if (!hasAuthors) continue;
    archive(request.author, request.line);
    // The asker of a question asks again, under a new number. The old question gets one that nobody
    // uses.
    const bool isQuestion = archive.pass(request.question != 0);
    if (archive.isReading() && isQuestion) request.question = UINT64_MAX;
  }
  if (hasAuthors) archive(unanswered_, isInDoubt_);
  for (auto* deadline : {&methodDeadline_, &answerDeadline_}) {
    const Nanoseconds time = archive.pass(*deadline ? (*deadline)->timer.deadline() : never);
    if (time == never) continue;
    std::string reason = archive.pass(*deadline ? (*deadline)->reason : "");
    if (archive.isReading()) expireAt(*deadline, time, std::move(reason));
  }
  if (!archive.isReading()) return;
  findObject();
  for (std::vector<TaskId> own = {methodTask_, commandTask_}; !own.empty();) {
    Task* task = core_.scheduler().find(own.back());
    own.pop_back();
    if (task == nullptr) continue;
    task->device = this;
    own.insert(own.end(), task->branches.begin(), task->branches.end());
  }
  core_.scheduler().whenEnded(methodTask_, [this](const Task& task) { methodEnded(task); });
  core_.scheduler().whenEnded(commandTask_, [this](const Task& task) { commandEnded(task); });
  if (stage_ == Stage::Ready && methodTask_ == 0) controlAt(controlDue_);
}

}  // namespace tactus::vm
