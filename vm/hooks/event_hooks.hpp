// The hooks that begin with ON.
#pragma once

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "vm/hooks/hook.hpp"

namespace tactus::vm {

namespace fsm {
struct Object;
struct State;
}  // namespace fsm

// A hook on states or changes gets its events in order, one pass at a time. For hooks on data and
// on runs, the code that has the row or the run starts each pass, since it needs the outcome.
class EventHooks {
 public:
  using Id = std::uint64_t;
  // The hooks that match one name, in the order in which they were armed.
  struct Listeners {
    std::uint64_t revision = 0;
    std::vector<Id> ids;
  };

  explicit EventHooks(Core& core) : core_(core) {}

  void arm(Topic topic, Hook hook, std::string_view pattern);
  // Brings `listeners` up to date and gives them. That takes no time unless hooks have come or
  // gone.
  const std::vector<Id>& find(Listeners& listeners, Topic topic, std::string_view name) const {
    if (listeners.revision != revision_) listeners = {revision_, matching(topic, name)};
    return listeners.ids;
  }
  [[nodiscard]] std::vector<Id> matching(Topic topic, std::string_view name) const;
  // Null once the hook is disarmed.
  [[nodiscard]] const Hook* hook(Id id) const;

  void stateChanged(const fsm::Object& object, const fsm::State& previous);
  // Queues an event for the hook. Gives the task that handles this event or an earlier one, or 0.
  TaskId post(Id id, const std::function<Value()>& makeEvent);

  // Ends the hooks on states and changes, and cancels their passes.
  void stop();
  void disarmIf(const HookFilter& unwanted);
  // Follows an edit of the hook's first line.
  void setPattern(std::uint32_t body, std::string_view pattern);
  void markRoots() const;
  void archive(Archive& archive);

 private:
  struct Watch {
    Topic topic = Topic::State;
    Hook hook;
    std::string pattern;
    std::deque<Value> waiting;
    bool overflowed = false;
  };

  void checkObjects(const Watch& watch, std::string_view pattern) const;
  void beginPass(Id id);

  Core& core_;
  std::map<Id, Watch> watches_;
  Id lastId_ = 0;
  std::uint64_t revision_ = 0;
  bool stopped_ = false;
};

}  // namespace tactus::vm
