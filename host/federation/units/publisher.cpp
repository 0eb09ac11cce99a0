#include "host/federation/units/publisher.hpp"

#include <utility>

#include "vm/fsm/hierarchy.hpp"

namespace tactus::host::nats {
namespace {

constexpr Nanoseconds storePeriod = second;
// Many followers may ask for it at once.
constexpr Nanoseconds wholePeriod = second / 5;

}  // namespace

void Publisher::attach(vm::fsm::Engine& engine, const Allocation& allocation, const Unit* unit) {
  engine_ = &engine;
  allocation_ = &allocation;
  unit_ = unit;
  published_.clear();
  places_.clear();
  for (const vm::fsm::Object* object :
       unit != nullptr ? unit->objects : std::vector<vm::fsm::Object*>()) {
    places_.emplace(object, published_.size());
    published_.emplace_back(object, Published());
    for (const vm::fsm::Object* child : object->peek().children) {
      if (!owns(*child)) published_.emplace_back(child, Published());
    }
  }
}

bool Publisher::owns(const vm::fsm::Object& object) const {
  return &allocation_->unitOf(object) == unit_;
}

vm::fsm::Object* Publisher::find(const std::string& name) const {
  return unit_ == nullptr ? nullptr : engine_->population().findObject(unit_->domain, name);
}

void Publisher::begin(std::int64_t term, const SnapshotParts& left) {
  for (const std::string& part : left) {
    for (const Fields& item : Message::parse(part).items) {
      vm::fsm::Object* object = find(item.at(Name));
      if (object == nullptr) continue;
      if (!item.at(ModeName).empty() && object->parent != nullptr && owns(*object->parent))
        vm::fsm::applyMode(*engine_, *object,
                           choiceAt<vm::fsm::Mode>(item, ModeName, vm::fsm::modeNames));
      if (item.size() > Owner && !item[Owner].empty() && owns(*object))
        object->more().owner = engine_->clients().intern(item[Owner]);
    }
  }
  head_ = {messenger_.process, messenger_.host, term, head_.number};
  storedNumber_ = -1;
  wantWhole();
}

void Publisher::end() {
  flush();
  head_.isFarewell = true;
  sendHeartbeat();
  retire();
}

void Publisher::retire() {
  head_.term = 0;
  changes_.clear();
}

void Publisher::describe(const vm::fsm::Object& object, std::string& out) const {
  const vm::fsm::Symbols& symbols = engine_->model().symbols;
  const bool hasMode = object.parent != nullptr && owns(*object.parent);
  Fields item = {
      std::string(object.name),
      std::string(hasMode ? vm::fsm::modeNames[static_cast<std::size_t>(object.mode)] : "")};
  if (owns(object)) {
    const vm::fsm::Class& type = *object.type;
    const bool isDead =
        !object.exists || (type.associated && object.state == &type.states[type.deadState]);
    const vm::fsm::Symbol owner = object.peek().owner;
    item.insert(item.end(),
                {object.announced ? symbols[object.state->name] : "",
                 std::string(isOccupied(object) ? 1 : 0, busyFlag).append(isDead ? 1 : 0, deadFlag),
                 std::string(vm::fsm::statusNames[static_cast<std::size_t>(object.status)]),
                 owner == vm::fsm::none ? "" : engine_->clients()[owner]});
    for (std::size_t index = 0; index < object.peek().parameters.size(); ++index)
      item.insert(item.end(),
                  {symbols[type.parameters[index].name], fieldOf(object.peek().parameters[index])});
  }
  appendLine(out, item);
}

void Publisher::review(const vm::fsm::Object& object, Published& told) {
  const vm::fsm::State* state = object.announced && object.exists ? object.state : nullptr;
  const bool busy = isOccupied(object);
  const bool isSame = told.state == state && told.busy == busy && told.status == object.status &&
                      told.mode == object.mode &&
                      (!object.extras || (told.owner == object.extras->owner &&
                                          told.parameters == object.extras->parameters));
  if (isSame) return;
  told = {state, busy, object.status, object.mode, object.peek().owner, object.peek().parameters};
  if (isActive()) describe(object, changes_);
  if (changes_.size() > messenger_.batchBytes()) flush();
}

void Publisher::review(const vm::fsm::Object& object) {
  const auto [place, isNew] = places_.try_emplace(&object, published_.size());
  if (isNew) published_.emplace_back(&object, Published());
  review(object, published_[place->second].second);
}

void Publisher::reviewAll() {
  for (auto& [object, told] : published_) review(*object, told);
}

void Publisher::send(std::string_view items) {
  head_.ticket = sentAt_ = messenger_.now();
  messenger_.publish("news", name_, head_.text().append(items));
}

void Publisher::sendHeartbeat() {
  if (isActive()) send({});
}

void Publisher::flush() {
  if (!changes_.empty()) {
    ++head_.number;
    send(std::exchange(changes_, {}));
  }
  if (!isWholeWanted_ || !isActive() || messenger_.now() - wholeAt_ < wholePeriod) return;
  isWholeWanted_ = false;
  for (std::string& part : whole()) messenger_.publish("news", name_, std::move(part));
  wholeAt_ = messenger_.now();
}

SnapshotParts Publisher::whole() {
  reviewAll();
  if (!changes_.empty()) flush();
  SnapshotParts parts(1);
  for (const auto& [object, told] : published_) {
    if (parts.back().size() > messenger_.batchBytes()) parts.emplace_back();
    describe(*object, parts.back());
  }
  NewsHead head = head_;
  head.ticket = messenger_.now();
  head.parts = std::ssize(parts);
  for (; head.part < head.parts; ++head.part) parts[head.part].insert(0, head.text());
  return parts;
}

void Publisher::tick(Registry& registry) {
  if (!isActive()) return;
  if (messenger_.now() - sentAt_ >= heartbeat) sendHeartbeat();
  if (storedNumber_ == head_.number || messenger_.now() - storedAt_ < storePeriod) return;
  registry.store(name_, whole());
  storedNumber_ = head_.number;
  storedAt_ = messenger_.now();
}

}  // namespace tactus::host::nats
