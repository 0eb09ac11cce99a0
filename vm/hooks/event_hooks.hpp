// The hooks that begin with ON.
#pragma once

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "vm/hooks/hook.hpp"

namespace tactus {

namespace fsm {
struct Object;
struct State;
}  // namespace fsm

// A hook on states or changes gets its events in order, one pass at a time. The passes of those on
// data and runs are begun by whoever has the row or the run, and must follow its outcome.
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
  // Brings them up to date, which takes no time unless hooks have come or gone.
  const std::vector<Id>& find(Listeners& listeners, Topic topic, std::string_view name) const {
    if (listeners.revision != revision_) listeners = {revision_, matching(topic, name)};
    return listeners.ids;
  }
  [[nodiscard]] std::vector<Id> matching(Topic topic, std::string_view name) const;
  // Null once it is disarmed.
  [[nodiscard]] const Hook* hook(Id id) const;

  void stateChanged(const fsm::Object& object, const fsm::State& previous);
  // Gives the task that will handle it, or one before it; 0 if there is none.
  TaskId post(Id id, const std::function<Value()>& makeEvent);

  // Ends those on states and changes, and cancels their passes.
  void stop();
  void disarmIf(const HookFilter& unwanted);
  // After an edit of the hook's first line.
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

}  // namespace tactus
