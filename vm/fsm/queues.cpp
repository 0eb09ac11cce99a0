#include "vm/fsm/queues.hpp"

namespace tactus::vm::fsm {

void Queues::append(Queue& queue, Command& command) {
  (queue.empty() ? queue.first : queue.last->next) = &command;
  queue.last = &command;
}

void Queues::push(Object& object, Command command) {
  Command& stored = free_ != nullptr ? *std::exchange(free_, free_->next) : storage_.emplace_back();
  stored = std::move(command);
  append(stored.response != nullptr ? object.responses : object.commands, stored);
  ++object.queued;
  runList.push(&object);
}

Command Queues::pop(Object& object) {
  Queue& queue = object.responses.empty() ? object.commands : object.responses;
  Command& stored = *queue.first;
  queue.first = std::exchange(stored.next, nullptr);
  Command command = std::move(stored);
  recycle(object, stored);
  return command;
}

void Queues::recycle(Object& object, Command& command) {
  command.arguments.reset();
  command.next = std::exchange(free_, &command);
  --object.queued;
}

}  // namespace tactus::vm::fsm
