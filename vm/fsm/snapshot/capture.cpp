#include <algorithm>
#include <unordered_map>

#include "vm/bytecode/bytecode.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/snapshot/snapshot.hpp"
#include "vm/fsm/values.hpp"

namespace tactus::vm::fsm {

class Capturer {
 public:
  explicit Capturer(Engine& engine) : engine_(engine), model_(engine.model()) {}

  Snapshot run() {
    snapshot_.symbols = model_.symbols.all();
    snapshot_.clients = engine_.clients().all();
    snapshot_.timersStopped = engine_.timersStopped_;
    snapshot_.stopped = engine_.stopped_;
    for (std::uint32_t index = 0; index < model_.domains.size(); ++index)
      snapshot_.domains.emplace_back(model_.domains[index].name, engine_.domain(index).reservedBy);

    auto& objects = engine_.population().objects();
    numbers_.reserve(objects.size());
    for (const Object& object : objects) {
      if (object.exists) numbers_.emplace(&object, numbers_.size());
    }
    nameSets();
    for (const Object& object : objects) {
      if (object.exists && object.activity) addActivity(object);
    }
    snapshot_.objects.reserve(numbers_.size());
    for (std::size_t index = 0; index < objects.size(); ++index) {
      if (objects[index].exists) addObject(objects[index], index);
    }
    return std::move(snapshot_);
  }

 private:
  [[nodiscard]] std::uint32_t numberOf(const Object* object) const {
    const auto found = numbers_.find(object);
    return found == numbers_.end() ? none : found->second;
  }

  [[nodiscard]] std::vector<std::uint32_t> numbersOf(const std::vector<Object*>& objects) const {
    std::vector<std::uint32_t> numbers(objects.size());
    std::transform(objects.begin(), objects.end(), numbers.begin(),
                   [this](const Object* object) { return numberOf(object); });
    return numbers;
  }

  [[nodiscard]] Snapshot::Cause causeOf(const Cause& cause) const {
    return {cause.kind, cause.action,       cause.client, cause.byState,
            cause.at,   numberOf(cause.by), cause.author};
  }

  // Declared objects come first and always exist, so their numbers are the model's.
  void nameSets() {
    for (std::uint32_t domain = 0; domain < model_.domains.size(); ++domain) {
      for (const auto& [name, index] : model_.domains[domain].sets) {
        const Set& set = engine_.population().set(index);
        const Snapshot::SetName& setName = setNames_[&set] = {domain, std::string(name)};
        if (!set.isUnion)
          snapshot_.sets.push_back({setName, model_.sets[index].members, numbersOf(set.members)});
      }
    }
    if (engine_.paused_.empty()) return;
    for (const Object& node : engine_.population().objects()) {
      for (const auto& [which, set] : node.peek().childSets)
        setNames_[set] = {.node = numberOf(&node), .which = which};
    }
  }

  void addHold(const Hold& hold) {
    holdNumbers_.emplace(&hold, snapshot_.holds.size());
    Snapshot::Hold saved{numberOf(hold.holder), hold.at, hold.position == Hold::released,
                         hold.reported};
    for (const Hold::Claim& claim : hold.claims)
      saved.claims.emplace_back(numberOf(claim.object), claim.uses);
    for (const Hold::Snapshot& seen : hold.snapshots)
      saved.sets.emplace_back(setNames_[seen.set], numbersOf(seen.members));
    snapshot_.holds.push_back(std::move(saved));
  }

  void addActivity(const Object& object) {
    const Activity& activity = *object.activity;
    Snapshot::Activity saved{numberOf(&object), causeOf(activity.cause), activity.pause,
                             activity.timer.deadline()};
    for (const Frame& frame : activity.task.frames) {
      auto [known, isNew] = fingerprints_.try_emplace(frame.function);
      if (isNew) known->second = fingerprintOf(*frame.function, engine_.program().sources);
      saved.frames.push_back(
          {frame.function->identity, known->second, frame.nextPosition(), frame.base});
    }
    for (const Value value : activity.task.registers)
      saved.registers.push_back(value.isUnset() ? std::nullopt : std::optional(toDatum(value)));
    snapshot_.activities.push_back(std::move(saved));
    for (const auto& hold : activity.holds) addHold(*hold);
  }

  [[nodiscard]] Arguments changedParameters(const Object& object, std::size_t index) const {
    const auto& parameters = object.type->parameters;
    const std::uint32_t details =
        index < model_.objects.size() ? model_.objects[index].details : none;
    Arguments changed;
    for (std::uint32_t which = 0; which < parameters.size(); ++which) {
      Datum declared = parameters[which].fallback();
      if (details != none) {
        for (const auto& [given, value] : model_.nodeDetails[details].parameters) {
          if (given == which) declared = value;
        }
      }
      if (object.peek().parameters[which] != declared)
        changed.emplace_back(parameters[which].name, object.peek().parameters[which]);
    }
    return changed;
  }

  void addObject(const Object& object, std::size_t index) {
    const Extras& extras = object.peek();
    Snapshot::Object saved{.domain = object.type->domain,
                           .name = std::string(object.name),
                           .type = object.type->name,
                           .state = (object.state == &engine_.deadState()
                                         ? &object.type->states[object.type->initialState]
                                         : object.state)
                                        ->name,
                           .action = object.action,
                           .owner = extras.owner,
                           .created = index >= model_.objects.size(),
                           .announced = object.announced,
                           .busy = object.busy,
                           .mode = object.mode,
                           .status = object.ownStatus,
                           .cause = causeOf(object.cause),
                           .since = object.since,
                           .timersBegan = extras.timersBegan,
                           .maskingRule = object.maskingRule,
                           .causeOfDeath = extras.causeOfDeath,
                           .parameters = changedParameters(object, index)};
    for (std::size_t timer = 0; timer < extras.timers.size(); ++timer) {
      if (extras.timers[timer]->deadline() == never)
        saved.firedDelays.push_back(object.state->timers[timer].delay);
    }
    for (const Queue& queue : {object.responses, object.commands}) {
      for (const Command* command = queue.first; command != nullptr; command = command->next) {
        saved.commands.push_back(
            {causeOf(command->cause),
             command->response == nullptr
                 ? ""
                 : std::string(engine_.program().sources.text(command->cause.at)),
             command->hold == nullptr ? none : holdNumbers_.at(command->hold),
             command->arguments ? *command->arguments : Arguments()});
      }
    }
    snapshot_.objects.push_back(std::move(saved));
  }

  Engine& engine_;
  const Model& model_;
  Snapshot snapshot_;
  std::unordered_map<const Object*, std::uint32_t> numbers_;
  std::unordered_map<const Hold*, std::uint32_t> holdNumbers_;
  std::unordered_map<const Set*, Snapshot::SetName> setNames_;
  std::unordered_map<const Function*, std::uint64_t> fingerprints_;
};

Snapshot capture(Engine& engine) { return Capturer(engine).run(); }

}  // namespace tactus::vm::fsm
