#include "host/federation/units/follower.hpp"

#include <fmt/core.h>

#include <utility>

#include "vm/fsm/hierarchy.hpp"

namespace tactus::host::nats {

Follower::Follower(Messenger& messenger, Registry& registry, std::string name)
    : messenger_(messenger),
      registry_(registry),
      name_(std::move(name)),
      outbox_(messenger, name_),
      currentAt_(messenger.now()) {
  messenger.subscribe("news", name_, [this](const Message& news) { hear(news); });
  messenger.publish("to", name_, headOf({"hello"}));
}

void Follower::attach(vm::fsm::Engine& engine, const Unit* unit) {
  engine_ = &engine;
  unit_ = unit;
  objects_.clear();
  for (vm::fsm::Object* object :
       unit != nullptr ? unit->objects : std::vector<vm::fsm::Object*>()) {
    objects_.emplace(ownName(*object, *unit), object);
    // An answer that it was waiting for belongs to the engine before.
    if (object->action != vm::fsm::none)
      engine.follow(*object, {.busy = true, .answers = true}, nullptr);
    if (life_ == Life::Dead) engine.cutOff(*object, causeOfDeath_);
  }
  isCurrent_ = false;
  if (life_ == Life::Alive) catchUp();
}

std::int64_t Follower::request(Fields request, Outbox::Callback callback) {
  if (life_ != Life::Dead) return outbox_.add(std::move(request), std::move(callback));
  callback({Outcome::Kind::Refused, causeOfDeath_});
  return 0;
}

// A reply that comes without the news before it would let an `if` see an old state. It comes again.
void Follower::takeReplies(const Message& replies) {
  if (!isCurrent_ || replies.head.at(1) != latest_.process ||
      wholeAt(replies.head, 2) != latest_.number)
    return;
  for (const Fields& reply : replies.items) outbox_.take(reply);
}

void Follower::flush() {
  if (life_ == Life::Alive) outbox_.flush(latest_);
}

void Follower::tick() {
  if (life_ != Life::Dead && messenger_.now() - currentAt_ > silence) {
    const std::string silent = latest_.host.empty()
                                   ? "no host answers for it"
                                   : fmt::format("the host {} is silent", latest_.host);
    die(messenger_.isUp() ? silent : "this host is cut off from NATS");
  }
  if (life_ == Life::Alive) outbox_.repeat(latest_);
}

void Follower::hear(const Message& news) {
  const NewsHead head = NewsHead::from(news.head);
  if (head.process != latest_.process) {
    // An owner that was cut off hasn't heard yet that it has a successor.
    if (life_ == Life::Alive && head.term < latest_.term) return;
    if (life_ == Life::Alive) outbox_.giveUp("its host has restarted");
    isCurrent_ = triedStore_ = false;
  }
  const bool isChange = head.parts == 0 && !news.items.empty();
  isCurrent_ = isCurrent_ && head.number == latest_.number + (isChange ? 1 : 0);
  latest_ = head;
  if (head.isFarewell) return die(fmt::format("the host {} has stopped", head.host));
  if (!isCurrent_ && head.parts > 0) return takePart(head, news);
  if (!isCurrent_) return catchUp();
  currentAt_ = messenger_.now();
  for (const Fields& item : isChange ? std::span(news.items) : std::span<const Fields>())
    apply(item);
}

// The store has it, unless something has changed in the last second. Then the owner is asked.
void Follower::catchUp() {
  if (messenger_.now() - askedAt_ < heartbeat / 2) return;
  askedAt_ = messenger_.now();
  const auto askOwner = [this] { messenger_.publish("to", name_, headOf({"whole"})); };
  // Every other time, in case the store is slow.
  if (std::exchange(triedStore_, !triedStore_)) return askOwner();
  registry_.fetch(name_, [this, askOwner](const SnapshotParts& parts) {
    messenger_.guarded([&] {
      for (const std::string& part : parts) {
        const Message news = Message::parse(part);
        const NewsHead head = NewsHead::from(news.head);
        if (!isCurrent_ && !latest_.isFarewell && head.process == latest_.process &&
            head.number == latest_.number && messenger_.now() - askedAt_ < heartbeat)
          takePart(head, news);
      }
    });
    if (!isCurrent_) askOwner();
  });
}

void Follower::takePart(const NewsHead& head, const Message& news) {
  const bool continues = head.part == std::ssize(parts_) && head.part > 0 &&
                         NewsHead::from(parts_[0].head).number == head.number;
  if (!continues) parts_.clear();
  if (continues || head.part == 0) parts_.push_back(news);
  if (std::ssize(parts_) < head.parts) return;
  const std::vector<Message> parts = std::exchange(parts_, {});
  std::unordered_set<std::string_view> named;
  for (const Message& part : parts) {
    for (const Fields& item : part.items) {
      apply(item);
      named.insert(item[Name]);
    }
  }
  for (const auto& [name, object] : objects_) {
    if (!named.contains(name))
      engine_->cutOff(*object, fmt::format("the host {} has no such object", head.host));
  }
  if (std::exchange(life_, Life::Alive) == Life::Dead)
    messenger_.reporter.report(
        {.severity = Severity::Note,
         .message = fmt::format("{} is alive, on the host {}", describeUnit(name_), head.host)});
  isCurrent_ = true;
  triedStore_ = false;
  currentAt_ = messenger_.now();
}

void Follower::apply(const Fields& item) {
  if (unit_ == nullptr) return;
  const bool isLoaded = unit_->domain != vm::fsm::none;
  if (vm::fsm::Object* node = isLoaded && !item.at(ModeName).empty()
                                  ? engine_->population().findObject(unit_->domain, item[Name])
                                  : nullptr) {
    const auto mode = choiceAt<vm::fsm::Mode>(item, ModeName, vm::fsm::modeNames);
    if (node->parent != nullptr && node->parent->isRemote && node->mode != mode)
      vm::fsm::applyMode(*engine_, *node, mode);
  }
  if (item.size() <= StateName) return;
  const vm::fsm::Symbols& symbols = engine_->model().symbols;
  const std::string& flags = item.at(Flags);
  for (auto [entry, end] = objects_.equal_range(item[Name]); entry != end; ++entry) {
    vm::fsm::Object& object = *entry->second;
    const vm::fsm::Class& type = *object.type;
    const vm::fsm::State* state = type.state(symbols.find(item[StateName]));
    if (state == nullptr && !item[StateName].empty() && type.associated)
      state = &type.states[flags.find(deadFlag) != std::string::npos ? type.deadState
                                                                     : type.undeclaredState];
    if (state == nullptr && !item[StateName].empty()) {
      engine_->cutOff(object, fmt::format("the host {} has it in a state {}; their files differ",
                                          latest_.host, item[StateName]));
      continue;
    }
    if (object.extras || !item.at(Owner).empty())
      object.more().owner =
          item.at(Owner).empty() ? vm::fsm::none : engine_->clients().intern(item[Owner]);
    vm::fsm::setStatus(object, choiceAt<vm::fsm::Status>(item, StatusName, vm::fsm::statusNames));
    engine_->follow(object, {.state = state, .busy = flags.find(busyFlag) != std::string::npos},
                    argumentsIn(item, Parameters, symbols));
  }
}

void Follower::die(const std::string& why) {
  isCurrent_ = false;
  if (std::exchange(life_, Life::Dead) == Life::Dead) return;
  causeOfDeath_ = why;
  messenger_.reporter.warn(fmt::format("{} is dead: {}", describeUnit(name_), why));
  for (vm::fsm::Object* object :
       unit_ != nullptr ? unit_->objects : std::vector<vm::fsm::Object*>())
    engine_->cutOff(*object, why);
  outbox_.giveUp(why);
}

}  // namespace tactus::host::nats
