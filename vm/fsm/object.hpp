// State machines while they run: objects, sets, and what passes between them.
#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "vm/bytecode/model.hpp"
#include "vm/events/timers.hpp"
#include "vm/fsm/status.hpp"
#include "vm/tasks/task.hpp"

namespace tactus::vm::fsm {

struct Object;
struct Set;
struct Hold;

// Why an object acts, or is in its state.
struct Cause {
  enum class Kind : std::uint8_t { Start, Command, Rule, Timer, Report, Death };

  Kind kind = Kind::Start;
  Symbol action = none;
  Symbol client = none;  // on whose behalf; none for what the machines do by themselves
  Symbol byState = none;
  Span at;
  Object* by = nullptr;  // the sender, or the object that made the rule true
  Author author;
};

// How far an event lies from the outside event that set it off. Only a livelock gets very far.
struct Lineage {
  [[nodiscard]] Lineage next() const { return {stimulus, depth + 1}; }

  std::uint64_t stimulus = 0;
  std::uint64_t depth = 0;
};

// An entry of an object's queues: a command, a rule's response, or a request for a lock.
struct Command {
  Command* next = nullptr;
  Cause cause;
  Lineage lineage;
  const Action* response = nullptr;
  Hold* hold = nullptr;
  std::shared_ptr<const Arguments> arguments;
};

struct Queue {
  [[nodiscard]] bool empty() const { return first == nullptr; }

  Command* first = nullptr;
  Command* last = nullptr;
};

// The locks of one `if` or `wait`, and the members that its sets had when it began.
struct Hold {
  struct Claim {
    Object* object;
    std::uint32_t uses;  // 0 once it is released, or has left every set that it was tested in
  };
  struct Snapshot {
    Set* set;
    std::vector<Object*> members;
  };

  static constexpr std::size_t released = SIZE_MAX;

  Object* holder;
  Span at;
  std::vector<Claim> claims;
  std::vector<Snapshot> snapshots;
  std::size_t missing = 0;
  std::size_t position = released;  // in Locks::holds()
  bool reported = false;
};

// An action that is running or paused.
struct Activity {
  enum class Pause : std::uint8_t { None, Locks, Sleep, Condition };

  explicit Activity(Timers& timers) : timer(timers) {}

  Task task;
  Cause cause;
  Pause pause = Pause::None;
  const State* endState = nullptr;
  std::vector<std::unique_ptr<Hold>> holds;
  Timer timer;
};

// What answers for an associated object inside this process.
class Proxy {
 public:
  virtual ~Proxy() = default;
  virtual void forward(const Action& action, std::vector<Datum> values, const Author& author) = 0;
  // Whether its last work failed or was cut short, so that the object's state says little about the
  // hardware.
  [[nodiscard]] virtual bool isInDoubt() const = 0;
  virtual void reported() = 0;
};

// What most leaves of a tree don't need, kept apart so that they stay small.
struct Extras {
  struct Children {
    ChildSet which;
    Set* set;  // null if the node has no children of that type
  };

  std::vector<Datum> parameters;
  std::vector<Object*> watchers;
  std::vector<Object*> mirrors;
  Object* original = nullptr;  // of a mirror
  std::vector<Object*> children;
  std::vector<Children> childSets;  // the class's first, then those of the majorities
  const std::vector<Majority>* majorities = nullptr;
  std::array<std::uint32_t, 5> childStatuses{};
  Symbol owner = none;
  std::string causeOfDeath;
  std::vector<std::unique_ptr<Timer>> timers;
  Nanoseconds timersBegan = 0;
};

struct Object {
  struct Membership {
    Set* set;
    std::uint32_t paths;  // a union can hold an object through several of its parts
  };

  Extras& more() { return extras ? *extras : *(extras = std::make_unique<Extras>()); }
  [[nodiscard]] const Extras& peek() const;
  [[nodiscard]] bool isIn(const Set& set) const;
  [[nodiscard]] bool hasWork() const { return !responses.empty() || !commands.empty(); }
  // Whether it is carrying out a command of a clean-up, or has one waiting.
  [[nodiscard]] bool hasCleanup() const;
  // These two keep the counts of its sets right.
  void setBusy(bool now);
  void setState(const State& entered);

  const Class* type = nullptr;
  const State* state = nullptr;
  bool busy = true;
  bool exists = true;
  bool introduced = false;
  bool announced = false;
  Mode mode = Mode::Included;
  Status ownStatus = Status::Uninitialized;
  Status alarmStatus = Status::Uninitialized;
  Status status = Status::Uninitialized;
  Unit unit = Unit::None;
  bool isMirror = false;
  bool isRemote = false;  // another process runs it, and this is a copy
  std::uint32_t locks = 0;
  std::uint32_t queued = 0;
  std::uint32_t maskingRule = none;  // the stay_in_state that ended the last look at its rules
  std::uint32_t claim = 0;           // scratch, while a Hold is being built
  Queue responses;
  Queue commands;
  std::vector<Membership> memberships;
  std::unique_ptr<Extras> extras;
  std::unique_ptr<Activity> activity;
  Proxy* proxy = nullptr;

  Lineage lineage;  // of its latest action
  std::uint32_t laps = 0;
  Symbol action = none;  // the one that it is busy with
  Object* lastTrigger = nullptr;

  // Why and when it entered its state.
  Cause cause;
  Nanoseconds since = 0;

  // These two are only for an associated object.
  const State* reportedState = nullptr;  // perhaps not announced yet
  Nanoseconds commandedAt = 0;

  std::string_view name;
  Object* parent = nullptr;
};

struct Set {
  struct Tally {
    Symbol state;
    std::uint32_t count;
    Object* sample;  // probably a member in that state
  };

  // These say whether the membership changed. They leave unions to the caller.
  bool add(Object& object);
  bool remove(Object& object);

  [[nodiscard]] std::size_t count(const StateTest& test) const;
  // A member whose state the test accepts, or one whose state it doesn't.
  Object* example(const StateTest& test, bool accepted);
  void enter(Object& member);
  void leave(const Object& member);

  std::vector<Object*> members;
  // A count for each state makes a member's change cost the same in a set of any size.
  std::vector<Tally> tallies;
  std::size_t busy = 0;
  bool isTested = true;  // a set that is never tested keeps no counts
  bool isUnion = false;
  bool changed = false;
  std::size_t population = 0;  // of a node's children: how many it has, whatever their modes
  std::vector<Set*> unions;
  std::vector<Object*> watchers;
  std::vector<Hold*> waitingHolds;
};

}  // namespace tactus::vm::fsm
