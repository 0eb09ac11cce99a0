// The objects' command queues, and the run list of objects that have something in them.
#pragma once

#include <algorithm>
#include <deque>
#include <utility>
#include <vector>

#include "vm/fsm/object.hpp"

namespace tactus::vm::fsm {

// First in, first out. Unlike std::deque it keeps its memory, so a burst allocates nothing.
template <typename T>
class Fifo {
 public:
  [[nodiscard]] bool empty() const { return next_ == items_.size(); }
  [[nodiscard]] std::size_t size() const { return items_.size() - next_; }
  void push(T item) { items_.push_back(std::move(item)); }
  T pop() {
    T item = std::move(items_[next_++]);
    if (empty() || (next_ > 4096 && next_ > items_.size() * 3 / 4)) {
      items_.erase(items_.begin(),
                   items_.begin() + static_cast<std::ptrdiff_t>(std::exchange(next_, 0)));
    }
    return item;
  }
  template <typename Predicate>
  void eraseIf(Predicate predicate) {
    items_.erase(std::remove_if(items_.begin() + static_cast<std::ptrdiff_t>(next_), items_.end(),
                                predicate),
                 items_.end());
  }

 private:
  std::vector<T> items_;
  std::size_t next_ = 0;
};

class Queues {
 public:
  // A response goes to the priority queue, and anything else to the ordinary one.
  void push(Object& object, Command command);
  // The object must have work.
  Command pop(Object& object);
  // Removes the entries for which `unwanted` holds, and gives their number.
  template <typename Predicate>
  std::size_t eraseIf(Object& object, Queue& queue, Predicate unwanted) {
    std::size_t erased = 0;
    Command* command = std::exchange(queue, {}).first;
    while (command != nullptr) {
      Command* const rest = std::exchange(command->next, nullptr);
      if (unwanted(*command)) {
        recycle(object, *command);
        ++erased;
      } else {
        append(queue, *command);
      }
      command = rest;
    }
    return erased;
  }

  Fifo<Object*> runList;

 private:
  static void append(Queue& queue, Command& command);
  void recycle(Object& object, Command& command);

  std::deque<Command> storage_;
  Command* free_ = nullptr;
};

}  // namespace tactus::vm::fsm
