// ON STATE. Each hook gets every change of its objects, in order, one pass at a time.
#pragma once

#include <deque>
#include <string>

#include "vm/fsm/queues.hpp"
#include "vm/hook.hpp"

namespace tactus {

class StateHooks {
 public:
  explicit StateHooks(Machine& machine) : machine_(machine) {}

  void arm(Hook hook, std::string_view pattern);
  void changed(const fsm::Object& object, const fsm::State& previous);
  // Disarms all, and cancels the passes that are running.
  void stop();
  void markRoots() const;

 private:
  struct Change {
    const fsm::Object* object;
    fsm::Symbol state;
    fsm::Symbol previous;
    Nanoseconds time;
  };
  struct Watch {
    Hook hook;
    std::string pattern;
    fsm::Fifo<Change> waiting;
    bool overflowed = false;
  };

  void beginPass(Watch& watch);

  Machine& machine_;
  std::deque<Watch> watches_;
  bool stopped_ = false;
};

}  // namespace tactus
