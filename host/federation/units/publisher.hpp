// Tells the other hosts of one unit that this host owns.
#pragma once

#include "host/federation/messaging/news.hpp"
#include "host/federation/units/allocation.hpp"
#include "host/federation/units/registry.hpp"
#include "vm/fsm/engine.hpp"

namespace tactus::host::nats {

class Publisher {
 public:
  Publisher(Messenger& messenger, std::string name)
      : messenger_(messenger), name_(std::move(name)) {}

  // Binds to the engine's objects, at first and again whenever the engine is replaced. `unit` is
  // null for a node.
  void attach(vm::fsm::Engine& engine, const Allocation& allocation, const Unit* unit);
  // `left` is what an owner that died had stored. Its modes and reservations are taken over.
  void begin(std::int64_t term, const SnapshotParts& left);
  void end();
  // Stops publishing without a farewell, because another process has taken the unit over.
  void retire();
  [[nodiscard]] bool isActive() const { return head_.term > 0; }
  [[nodiscard]] std::int64_t number() const { return head_.number; }
  // Null if this unit has none of that name.
  [[nodiscard]] vm::fsm::Object* find(const std::string& name) const;

  // These two note what has changed. The second looks at every object.
  void review(const vm::fsm::Object& object);
  void reviewAll();
  void flush();
  void sendHeartbeat();
  void wantWhole() { isWholeWanted_ = true; }
  void tick(Registry& registry);

 private:
  struct Published {
    const vm::fsm::State* state = nullptr;
    bool busy = false;
    vm::fsm::Status status{};
    vm::fsm::Mode mode{};
    vm::fsm::Symbol owner = vm::fsm::none;
    std::vector<vm::fsm::Datum> parameters;
  };

  void review(const vm::fsm::Object& object, Published& told);
  [[nodiscard]] bool owns(const vm::fsm::Object& object) const;
  void describe(const vm::fsm::Object& object, std::string& out) const;
  SnapshotParts whole();
  void send(std::string_view items);

  Messenger& messenger_;
  std::string name_;
  vm::fsm::Engine* engine_ = nullptr;
  const Allocation* allocation_ = nullptr;
  const Unit* unit_ = nullptr;
  NewsHead head_;
  // Its objects, and their children in other units.
  std::vector<std::pair<const vm::fsm::Object*, Published>> published_;
  std::unordered_map<const vm::fsm::Object*, std::size_t> places_;
  std::string changes_;
  Nanoseconds sentAt_ = 0;
  Nanoseconds wholeAt_ = -second;
  Nanoseconds storedAt_ = -second;
  std::int64_t storedNumber_ = -1;
  bool isWholeWanted_ = false;
};

inline bool isOccupied(const vm::fsm::Object& object) { return object.busy || object.hasWork(); }

}  // namespace tactus::host::nats
