// One unit of another host: whether it is alive, the copies of its objects, and requests to it.
#pragma once

#include <unordered_set>

#include "host/federation/messaging/outbox.hpp"
#include "host/federation/units/allocation.hpp"
#include "host/federation/units/registry.hpp"
#include "vm/fsm/engine.hpp"

namespace tactus::host::nats {

class Follower {
 public:
  enum class Life : std::uint8_t { Unknown, Alive, Dead };

  Follower(Messenger& messenger, Registry& registry, std::string name);

  // Binds to the engine's objects, at first and again whenever the engine is replaced. `unit` is
  // null for a node.
  void attach(vm::fsm::Engine& engine, const Unit* unit);
  [[nodiscard]] Life life() const { return life_; }
  [[nodiscard]] const std::string& causeOfDeath() const { return causeOfDeath_; }

  // Sends a request to the unit's owner, and may call back before it returns. Gives a number for
  // withdraw().
  std::int64_t request(Fields request, Outbox::Callback callback);
  void withdraw(std::int64_t number) { outbox_.withdraw(number); }
  void takeReplies(const Message& replies);
  void flush();
  void tick();

 private:
  void hear(const Message& news);
  void takePart(const NewsHead& head, const Message& news);
  void catchUp();
  void apply(const Fields& item);
  void die(const std::string& why);

  Messenger& messenger_;
  Registry& registry_;
  std::string name_;
  Outbox outbox_;
  vm::fsm::Engine* engine_ = nullptr;
  const Unit* unit_ = nullptr;
  std::unordered_multimap<std::string_view, vm::fsm::Object*> objects_;

  Life life_ = Life::Unknown;
  std::string causeOfDeath_;
  NewsHead latest_;
  bool isCurrent_ = false;     // all news up to the latest has been applied
  Nanoseconds currentAt_ = 0;  // when that was last so
  Nanoseconds askedAt_ = -second;
  bool triedStore_ = false;
  std::vector<Message> parts_;  // of the whole, as they come
};

}  // namespace tactus::host::nats
