#include "drivers/gate.hpp"

#include <algorithm>
#include <atomic>
#include <utility>

namespace tactus {

Gate::Gate(Channel& inner, DeliveryCount& count) : inner_(inner) {
  inner_.observeDelivery([this, &count](Delivery step) {
    if (step == Delivery::Beginning) {
      std::atomic_ref(count.begun).store(count.written + 1);
      return;
    }
    std::atomic_ref(count.written).store(count.begun);
    unwritten_.pop_front();
  });
}

void Gate::send(std::string command) {
  unwritten_.push_back(command);
  waiting_.push_back({std::move(command)});
}

void Gate::ask(std::uint64_t id, Question question) {
  waiting_.push_back({{}, id, std::move(question)});
}

void Gate::abandon(std::uint64_t id) {
  const auto found = std::find_if(waiting_.begin(), waiting_.end(), [id](const Message& message) {
    return message.question && message.id == id;
  });
  if (found == waiting_.end()) {
    inner_.abandon(id);
    return;
  }
  if (static_cast<std::size_t>(found - waiting_.begin()) < sealed_) --sealed_;
  waiting_.erase(found);
}

void Gate::open() {
  while (sealed_ > 0) {
    --sealed_;
    Message message = std::move(waiting_.front());
    waiting_.pop_front();
    message.question ? inner_.ask(message.id, std::move(*message.question))
                     : inner_.send(std::move(message.command));
  }
  for (auto& callback : std::exchange(waitingForRoom_, {}))
    isCongested() ? whenUncongested(std::move(callback)) : callback();
}

void Gate::whenUncongested(std::function<void()> callback) {
  inner_.isCongested() ? inner_.whenUncongested(std::move(callback))
                       : waitingForRoom_.push_back(std::move(callback));
}

}  // namespace tactus
