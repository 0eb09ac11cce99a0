// One instance of a DEVICE class: calls its five methods, and holds it to its deadline.
#pragma once

#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <string>

#include "base/diagnostics/diagnostic.hpp"
#include "vm/bytecode/bytecode.hpp"
#include "vm/fsm/object.hpp"
#include "vm/tasks/device_work.hpp"

namespace tactus::vm {

class Archive;
class Core;
class Heap;
struct Withdrawal;

class Device final : public fsm::Proxy, public DeviceView {
 public:
  struct Request {
    // Names the request in a message.
    [[nodiscard]] std::string title() const;

    std::string name;
    Value arguments;
    // Gets what the method returned, which may be unset, or why it failed.
    std::function<void(Value result, const std::string& failure)> onEnd;
    Author author;
    std::string line;  // as it was given to the device as a node
    // The number of a question, or 0. The asker deals with a question's failure.
    std::uint64_t question = 0;
    bool isAwaited = false;  // the asker still waits for the answer
  };

  Device(Core& core, DeviceClass type, std::string name);

  [[nodiscard]] const std::string& name() const override { return name_; }
  [[nodiscard]] const DeviceClass& type() const { return type_; }
  [[nodiscard]] Value self() const override { return self_; }
  [[nodiscard]] Heap& heap() const;
  [[nodiscard]] bool isReady() const { return stage_ == Stage::Ready; }
  [[nodiscard]] bool takesCommands() const {
    return type_.has(DeviceClass::Command) && stage_ != Stage::Failed;
  }
  [[nodiscard]] std::size_t queued() const { return requests_.size(); }

  // Runs load, init or close. In a round, Devices is told when it has ended; outside one, init
  // follows load.
  void run(DeviceClass::Method method, bool inRound);
  // Commands run one at a time, in order.
  void request(Request request);
  void forward(const fsm::Action& action, std::vector<fsm::Datum> values,
               const Author& author) override;
  void reported() override;
  [[nodiscard]] bool isInDoubt() const override { return isInDoubt_ && stage_ == Stage::Ready; }
  // Notes that nobody waits for the answer any more. If the asker was cancelled, the question isn't
  // begun either.
  void forsake(std::uint64_t question, bool wasCancelled);
  // Says whether it took any command out of its queue.
  bool withdraw(const Withdrawal& order);

  [[nodiscard]] bool hasWork() const override;
  [[nodiscard]] bool hasCleanup() const;
  // Until when the device may be silent about its work, going by its own period and deadline.
  [[nodiscard]] Nanoseconds answerDue(Nanoseconds lastProgress);
  // Gives up its work, except for a clean-up that hasn't begun. Says whether there was any.
  bool cutWork(const std::string& why);
  [[nodiscard]] std::string describeTask(TaskId id) const override;
  // Cancels what is running, and starts nothing more but close.
  void stop();

  // A device that only the configuration knows has no object.
  void attach(fsm::Object& object);
  void detach();
  // Finds its object again after the engine was replaced. False if it had one, and that is gone.
  bool findObject();
  // Follows an edit of its class.
  void setType(DeviceClass type);
  void markRoots() const;
  void archive(Archive& archive);

 private:
  enum class Stage : std::uint8_t { Starting, Ready, Failed, Stopped };

  struct Deadline {
    explicit Deadline(Timers& timers) : timer(timers) {}

    Timer timer;
    std::string reason;
  };

  void methodEnded(const Task& task);
  void afterMethod();
  void commandEnded(const Task& task);
  void reportFailure(const Task& task, DeviceClass::Method method);
  void becomeReady();
  void scheduleControl(Nanoseconds lastDeadline);
  void controlAt(Nanoseconds deadline);
  void nextRequest();
  TaskId startTask(DeviceClass::Method method, const Author& author,
                   const std::function<void(Task&)>& fill);
  // Takes the wanted requests out of the queue, except for one that is running.
  std::list<Request> takeRequests(const std::function<bool(const Request&)>& wanted);
  void dropRequests(const std::string& why, bool keepsCleanup = false);
  // Says whether a command was running, and hadn't been cancelled yet.
  bool cancelCommand(const std::string& why, std::string hint = {});
  void reportUndone(bool isMissed, Diagnostic message);
  void releaseObject();
  // `period` or `deadline`, from self.
  [[nodiscard]] std::optional<Nanoseconds> timeSetting(const char* key);
  void setDeadline(std::unique_ptr<Deadline>& deadline, const std::string& awaited);
  void expireAt(std::unique_ptr<Deadline>& deadline, Nanoseconds time, std::string reason);
  void fail(Diagnostic error, const std::string& reason, Span at);

  Core& core_;
  DeviceClass type_;
  std::string name_;
  fsm::Object* object_ = nullptr;
  std::string domain_;  // these two name the object
  std::string objectName_;
  Value self_;
  Stage stage_ = Stage::Starting;
  bool isOpen_ = false;                             // between load and close
  DeviceClass::Method method_ = DeviceClass::Load;  // load, init, control or close
  bool inRound_ = false;
  bool isInDoubt_ = false;
  std::optional<Author> unanswered_;  // of the action that its object is busy with
  TaskId methodTask_ = 0;
  TaskId commandTask_ = 0;
  Nanoseconds controlDue_ = never;
  std::list<Request> requests_;
  // Made on demand, because a tree can have 100,000 devices.
  std::unique_ptr<Timer> controlTimer_;
  std::unique_ptr<Deadline> methodDeadline_;
  std::unique_ptr<Deadline> answerDeadline_;
  std::unique_ptr<Deadline> commandDeadline_;
  std::unique_ptr<Timer> graceTimer_;
};

}  // namespace tactus::vm
