// The locks with which `if` and `wait` see their objects at rest.
#pragma once

#include <utility>
#include <vector>

#include "vm/fsm/queues.hpp"

namespace tactus::vm::fsm {

class Locks {
 public:
  Locks(Queues& queues, Fifo<Object*>& resumptions) : queues_(queues), resumptions_(resumptions) {}

  // A new hold is filled with these two, and then requested.
  static void claim(Hold& hold, Object& object);
  static void claim(Hold& hold, Set& set);
  // Says whether all were granted at once. Otherwise the holder resumes when they have been.
  bool request(Hold& hold);
  // Grants a request that has come to the front of the object's queue.
  void grant(Hold& hold, Object& object);
  void release(Hold& hold);
  // Takes on a restored hold, whose requests are queued again and counted as missing.
  void reinstate(Hold& hold);

  // Holds that still wait stop waiting for an object that has left their set, or has been
  // destroyed.
  void memberLeft(Set& set, Object& object);
  void objectGone(Object& object);

  [[nodiscard]] const std::vector<Hold*>& holds() const { return holds_; }
  // Whether a cycle of waits can have formed since the last call.
  bool takeSuspicion() { return std::exchange(suspicious_, false); }

 private:
  void giveUp(Hold& hold, Hold::Claim& claim);
  void arrived(Hold& hold);
  static void stopWaiting(Hold& hold);

  Queues& queues_;
  Fifo<Object*>& resumptions_;
  std::vector<Hold*> holds_;
  bool suspicious_ = false;
};

}  // namespace tactus::vm::fsm
