// Tells the other hosts of one unit that this host owns.
#pragma once

#include "host/federation/messaging/news.hpp"
#include "host/federation/units/allocation.hpp"
#include "host/federation/units/registry.hpp"
#include "vm/fsm/engine.hpp"

namespace tactus::nats {

class Publisher {
 public:
  Publisher(Messenger& messenger, std::string name)
      : messenger_(messenger), name_(std::move(name)) {}

  // Binds to the engine's objects, at first and again whenever the engine is replaced. `unit` is
  // null for a node.
  void attach(fsm::Engine& engine, const Allocation& allocation, const Unit* unit);
  // `left` is what an owner that died had stored. Its modes and reservations are taken over.
  void begin(std::int64_t term, const SnapshotParts& left);
  void end();
  // Stops publishing without a farewell, because another process has taken the unit over.
  void retire();
  [[nodiscard]] bool isActive() const { return head_.term > 0; }
  [[nodiscard]] std::int64_t number() const { return head_.number; }
  // Null if this unit has none of that name.
  [[nodiscard]] fsm::Object* find(const std::string& name) const;

  // These two note what has changed. The second looks at every object.
  void review(const fsm::Object& object);
  void reviewAll();
  void flush();
  void sendHeartbeat();
  void wantWhole() { isWholeWanted_ = true; }
  void tick(Registry& registry);

 private:
  struct Published {
    const fsm::State* state = nullptr;
    bool busy = false;
    fsm::Status status{};
    fsm::Mode mode{};
    fsm::Symbol owner = fsm::none;
    std::vector<fsm::Datum> parameters;
  };

  void review(const fsm::Object& object, Published& told);
  [[nodiscard]] bool owns(const fsm::Object& object) const;
  void describe(const fsm::Object& object, std::string& out) const;
  SnapshotParts whole();
  void send(std::string_view items);

  Messenger& messenger_;
  std::string name_;
  fsm::Engine* engine_ = nullptr;
  const Allocation* allocation_ = nullptr;
  const Unit* unit_ = nullptr;
  NewsHead head_;
  // Its objects, and their children in other units.
  std::vector<std::pair<const fsm::Object*, Published>> published_;
  std::unordered_map<const fsm::Object*, std::size_t> places_;
  std::string changes_;
  Nanoseconds sentAt_ = 0;
  Nanoseconds wholeAt_ = -second;
  Nanoseconds storedAt_ = -second;
  std::int64_t storedNumber_ = -1;
  bool isWholeWanted_ = false;
};

inline bool isOccupied(const fsm::Object& object) { return object.busy || object.hasWork(); }

}  // namespace tactus::nats
