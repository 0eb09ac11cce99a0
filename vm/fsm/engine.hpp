// Runs all state machines, in the four phases of SMI++: states are announced, commands from
// outside are queued, actions run, and paused actions go on.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <unordered_set>
#include <vector>

#include "vm/fsm/conditions.hpp"
#include "vm/fsm/locks.hpp"
#include "vm/fsm/watchdog.hpp"

namespace tactus::vm {
class Core;
struct Program;
struct Withdrawal;
}  // namespace tactus::vm

namespace tactus::vm::fsm {

// The way to the processes that run remote objects.
class Remote {
 public:
  virtual ~Remote() = default;
  // The object is busy until Engine::follow brings the answer.
  virtual void command(Object& object, const Cause& cause, const Arguments& arguments) = 0;
  // `verb` is take, release, or mode.
  virtual void change(Object& node, std::string_view verb, Mode mode, Symbol client) = 0;
};

class Engine {
 public:
  struct Observers {
    std::function<void(const Object&, const State& previous)> changed;
    // May give an associated object its proxy.
    std::function<void(Object&)> appeared;
    std::function<void(Object&)> destroyed;
  };

  explicit Engine(Core& core);

  Population& population() { return population_; }
  [[nodiscard]] const Model& model() const { return population_.model(); }
  Watchdog& watchdog() { return watchdog_; }
  Locks& locks() { return locks_; }
  [[nodiscard]] const Clock& clock() const;
  [[nodiscard]] const Program& program() const;
  // Grows with each slice of work.
  [[nodiscard]] std::uint64_t slices() const { return slices_; }
  // The names of those who send commands and own nodes.
  Symbols& clients() { return clients_; }

  // Makes every object that wasn't restored announce its first state. An associated object without
  // a proxy is dead.
  void start(Observers observers);
  // Lets rules and mirrors catch up with a model that has changed.
  void reexamine();
  // Does a bounded amount of work. False if there was none.
  bool runSlice();
  [[nodiscard]] bool idle() const;
  // No `after` rule fires from now on.
  void stopTimers() { timersStopped_ = true; }
  // Stops the engine for good, and reports commands that were never carried out.
  void stop();
  // Whether any object is carrying out a command of a clean-up, or has one waiting.
  [[nodiscard]] bool hasCleanup();
  // Takes commands from outside out of the objects' queues. Says whether there were any.
  bool withdraw(const Withdrawal& order);
  void markRoots();

  // Events from outside. Refusing them is the caller's business; see hierarchy.hpp.
  void submit(Object& target, const Cause& cause, std::shared_ptr<const Arguments> arguments);
  void report(Object& object, const State& state, const Cause& cause,
              std::shared_ptr<const Arguments> values = {});
  void kill(Object& object, std::string reason, Span at = {});
  void changeSet(Set& set, Object& object, bool member, bool fromOutside);

  // For remote objects.
  struct News {
    const State* state = nullptr;  // null if it stays
    bool busy = false;
    bool answers = false;  // it ends the object's last command
  };
  void setRemote(Remote& remote) { remote_ = &remote; }
  Remote& remote() { return *remote_; }
  void follow(Object& object, News news, std::shared_ptr<const Arguments> values);
  void cutOff(Object& object, std::string reason);
  // The state of a logical object that is cut off, unless its class has a DEAD.
  [[nodiscard]] const State& deadState() const { return deadState_; }

  struct DomainState {
    Symbol reservedBy = none;  // through &ALLOC
    bool unlocksEarly = false;
  };
  DomainState& domain(std::uint32_t index) { return domains_[index]; }

  // For the instructions of the action or condition that is running.
  Object& self() { return *self_; }
  void send(Object& target, Symbol action, const std::shared_ptr<const Arguments>& arguments,
            Span at);
  void sleep(Nanoseconds duration);
  void create(const Class& type, const std::string& name);
  void destroy(Object& object);
  void warn(Span at, std::string message, std::string hint = {});

 private:
  friend class Capturer;
  friend class Restorer;

  enum class Phase : std::uint8_t { States, Outside, Actions, Resumptions };

  struct Announcement {
    Object* object;
    const State* state;
    Cause cause;
    Lineage lineage;
    std::shared_ptr<const Arguments> values;
    bool reenters = false;
    bool staysBusy = false;
    bool answers = true;
  };

  // engine.cpp
  bool step();
  void rest();
  Lineage newStimulus() { return {++stimuli_, 0}; }
  void enqueue(Object& target, Command command);
  void introduce(Object& object);
  void announce(Announcement news);
  void enter(Object& object, const Announcement& news);
  void tellMirrors(Object& object, const Announcement& news);

  // rules.cpp
  void examineAfter(Object& announcer);
  void examineChangedSets();
  void examine(Object& watcher, Object* announcer, const Set* changed);
  bool holds(Object& watcher, const Rule& rule);
  void startTimers(Object& object, Nanoseconds from);

  // actions.cpp
  void takeTurn(Object& object);
  void drop(Object& object, const Command& command);
  std::vector<Datum> bind(const Object& object, const Action& action, const Command& command);
  void forward(Object& object, const Action& action, const Command& command);
  void begin(Object& object, const Action& action, const Command& command);
  void proceed(Object& object);
  void wakeAt(Object& object, Nanoseconds time, bool isNewStimulus);
  void endActivity(Object& object);
  void prepare(Task& task, std::uint32_t function);
  bool execute(Object& object, Task& task);

  Core& core_;
  Population population_;
  Watchdog watchdog_;
  Queues queues_;
  Fifo<Announcement> announcements_;
  Fifo<std::pair<Object*, Command>> fromOutside_;
  Fifo<Object*> resumptions_;
  Locks locks_{queues_, resumptions_};
  std::vector<Set*> changedSets_;
  std::vector<Object*> doomed_;
  std::vector<DomainState> domains_;
  Symbols clients_;
  Observers observers_;
  Remote* remote_ = nullptr;
  State deadState_;

  Phase phase_ = Phase::States;
  Lineage lineage_;  // of the event that is being handled
  // The event belongs to a clean-up, and so do the rules that it sets off.
  bool announcesCleanup_ = false;
  std::size_t lastCleanup_ = 0;  // the object that hasCleanup() found
  std::uint64_t stimuli_ = 0;
  std::uint64_t slices_ = 0;
  Nanoseconds now_ = 0;  // read once a slice
  Object* self_ = nullptr;
  Task conditionTask_;
  std::unique_ptr<Activity> spareActivity_;
  std::unordered_set<Object*> paused_;
  bool timersStopped_ = false;
  bool stopped_ = false;
};

}  // namespace tactus::vm::fsm
