// ON STATE. Each hook gets every change of its objects, in order, one pass at a time.
#pragma once

#include <deque>
#include <list>
#include <string>

#include "vm/fsm/object.hpp"
#include "vm/hook.hpp"

namespace tactus {

class StateHooks {
 public:
  explicit StateHooks(Machine& machine) : machine_(machine) {}

  void arm(Hook hook, std::string_view pattern);
  void changed(const fsm::Object& object, const fsm::State& previous);
  // Disarms all, and cancels the passes that are running.
  void stop();
  void disarmIf(const HookFilter& unwanted);
  // After an edit of the hook's first line.
  void setPattern(std::uint32_t body, std::string_view pattern);
  void markRoots() const;
  void archive(Archive& archive);

 private:
  struct Change {
    std::string object;
    std::string state;
    std::string previous;
    Nanoseconds time = 0;
  };
  struct Watch {
    Hook hook;
    std::string pattern;
    std::deque<Change> waiting;
    bool overflowed = false;
  };

  void beginPass(Watch& watch);

  Machine& machine_;
  std::list<Watch> watches_;
  bool stopped_ = false;
};

}  // namespace tactus
