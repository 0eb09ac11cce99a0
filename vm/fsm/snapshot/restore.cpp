#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "vm/fsm/engine.hpp"
#include "vm/fsm/hierarchy.hpp"
#include "vm/fsm/snapshot/snapshot.hpp"
#include "vm/fsm/values.hpp"
#include "vm/tasks/core.hpp"

namespace tactus::vm::fsm {

class Restorer {
 public:
  Restorer(Engine& engine, Symbols& symbols, const Snapshot& snapshot, Occasion occasion)
      : engine_(engine),
        population_(engine.population()),
        symbols_(symbols),
        saved_(snapshot),
        occasion_(occasion),
        holds_(snapshot.holds.size()) {}

  void run() {
    engine_.now_ = engine_.clock().now();
    engine_.timersStopped_ = saved_.timersStopped;
    engine_.stopped_ = saved_.stopped;
    for (const std::string& client : saved_.clients) engine_.clients().intern(client);
    findDomains();
    for (const Snapshot::Object& object : saved_.objects) objects_.push_back(find(object));
    forEachObject([this](Object& object, const auto& saved) { restoreState(object, saved); });
    for (const Snapshot::Set& set : saved_.sets) restoreSet(set);
    for (const Snapshot::Activity& activity : saved_.activities) restoreActivity(activity);
    for (std::size_t index = 0; index < holds_.size(); ++index) restoreHold(index);
    forEachObject([this](Object& object, const auto& saved) { restoreQueues(object, saved); });
    for (Hold* hold : holds_) {
      if (hold != nullptr && hold->position != Hold::released) engine_.locks_.reinstate(*hold);
    }
    if (occasion_ == Occasion::Reload) return;
    // Nothing has changed, so no rule is due.
    for (Set* set : std::exchange(engine_.changedSets_, {})) set->changed = false;
  }

 private:
  template <typename Visit>
  void forEachObject(Visit visit) {
    for (std::size_t index = 0; index < objects_.size(); ++index) {
      if (objects_[index] != nullptr) visit(*objects_[index], saved_.objects[index]);
    }
  }
  Symbol symbol(Symbol saved) {
    return saved == none ? none : symbols_.intern(saved_.symbols.at(saved));
  }
  [[nodiscard]] Object* object(std::uint32_t number) const {
    return number == none ? nullptr : objects_.at(number);
  }
  [[nodiscard]] std::vector<Object*> objects(const std::vector<std::uint32_t>& numbers) const {
    std::vector<Object*> found;
    for (const std::uint32_t number : numbers) {
      if (Object* one = object(number)) found.push_back(one);
    }
    return found;
  }
  Cause causeOf(const Snapshot::Cause& cause) {
    return {cause.kind, symbol(cause.action), cause.client, symbol(cause.byState),
            cause.at,   object(cause.by),     cause.author};
  }
  [[noreturn]] void refuse(Span at, std::string message, std::string hint) const {
    throw InputError(engine_.program().sources.place(at), std::move(message), std::move(hint));
  }

  void findDomains() {
    const auto& domains = engine_.model().domains;
    for (const auto& [name, reservedBy] : saved_.domains) {
      const auto found =
          std::find_if(domains.begin(), domains.end(),
                       [&name = name](const Domain& one) { return one.name == name; });
      domains_.push_back(
          found == domains.end() ? none : static_cast<std::uint32_t>(found - domains.begin()));
      if (domains_.back() != none) engine_.domain(domains_.back()).reservedBy = reservedBy;
    }
  }

  Object* find(const Snapshot::Object& saved) {
    const std::uint32_t domain = domains_.at(saved.domain);
    if (domain == none) return nullptr;
    Object* found = population_.findObject(domain, saved.name);
    if (found != nullptr || !saved.created) return found;
    for (const Class& type : engine_.model().classes) {
      if (type.domain == domain && type.name == symbol(saved.type))
        return &population_.create(type, saved.name);
    }
    refuse({},
           fmt::format("{} is of class {}, which is gone", saved.name, saved_.symbols[saved.type]),
           "destroy the object first");
  }

  void restoreState(Object& object, const Snapshot::Object& saved) {
    const State* state = object.type->state(symbol(saved.state));
    if (state == nullptr) {
      refuse(object.type->span,
             fmt::format("{} is in the state {}, which its class no longer has",
                         population_.nameOf(object), saved_.symbols[saved.state]),
             "keep that state, or move the object out of it first");
    }
    object.setState(*state);
    object.announced = saved.announced;
    object.introduced = true;
    // A logical object is busy only with an action, and those follow.
    object.setBusy(saved.busy && object.type->associated);
    object.action = object.busy ? symbol(saved.action) : none;
    if (object.type->associated && object.announced) object.reportedState = state;
    object.cause = causeOf(saved.cause);
    object.since = saved.since;
    if (occasion_ == Occasion::Resume) object.maskingRule = saved.maskingRule;
    if (!saved.causeOfDeath.empty()) object.more().causeOfDeath = saved.causeOfDeath;
    if (saved.owner != none) object.more().owner = saved.owner;
    for (const auto& [name, value] : saved.parameters) {
      const std::uint32_t index = indexOf(symbol(name), object.type->parameters);
      const auto converted =
          index == none ? std::nullopt : convert(value, object.type->parameters[index].type);
      if (converted) object.more().parameters[index] = *converted;
    }
    setStatus(object, saved.status);
    if (object.parent != nullptr && saved.mode != Mode::Included)
      applyMode(engine_, object, saved.mode);
    restoreTimers(object, saved);
  }

  void restoreTimers(Object& object, const Snapshot::Object& saved) {
    const auto& rules = object.state->timers;
    if (rules.empty()) return;
    engine_.startTimers(object, std::max(saved.timersBegan, saved.since));
    for (std::size_t index = 0; index < rules.size(); ++index) {
      if (std::count(saved.firedDelays.begin(), saved.firedDelays.end(), rules[index].delay) > 0)
        object.extras->timers[index]->cancel();
    }
  }

  Set* setNamed(const Snapshot::SetName& name) {
    if (name.node == none) {
      const std::uint32_t domain = domains_.at(name.domain);
      return domain == none ? nullptr : population_.findSet(domain, name.name);
    }
    if (object(name.node) == nullptr) return nullptr;
    for (const auto& [which, set] : object(name.node)->peek().childSets) {
      if (which == ChildSet{symbol(name.which.type), name.which.isCommanded}) return set;
    }
    return nullptr;
  }

  // Gives a set the members that it had, and then applies the changes to its declaration.
  void restoreSet(const Snapshot::Set& saved) {
    Set* set = setNamed(saved.name);
    if (set == nullptr || set->isUnion || saved.members == saved.declared) return;
    const std::vector<Object*> declared = set->members;
    const std::vector<Object*> before = objects(saved.declared);
    const std::unordered_set<Object*> isDeclared(declared.begin(), declared.end());
    const std::unordered_set<Object*> wasDeclared(before.begin(), before.end());
    while (!set->members.empty()) engine_.changeSet(*set, *set->members.back(), false, false);
    for (Object* member : objects(saved.members)) {
      if (isDeclared.contains(member) || !wasDeclared.contains(member))
        engine_.changeSet(*set, *member, true, false);
    }
    for (Object* member : declared) {
      if (!wasDeclared.contains(member)) engine_.changeSet(*set, *member, true, false);
    }
  }

  // Gives null if the function's code has changed.
  const Function* functionOf(const Snapshot::Frame& frame) {
    const Program& program = engine_.program();
    if (functions_.empty()) {
      program.functions.forEach([this](const Function& function) {
        if (function.origin == Function::Origin::Machines && !function.superseded)
          functions_[function.identity].first = &function;
      });
    }
    auto& [function, fingerprint] = functions_[frame.function];
    if (function != nullptr && fingerprint == 0)
      fingerprint = fingerprintOf(*function, program.sources);
    return fingerprint == frame.fingerprint ? function : nullptr;
  }

  void giveUp(const Object& object, const Snapshot::Activity& saved) {
    const std::string name = population_.nameOf(object);
    const bool deadlocked =
        std::any_of(saved_.holds.begin(), saved_.holds.end(),
                    [&](const auto& hold) { return hold.holder == saved.object && hold.reported; });
    if (occasion_ == Occasion::Reload && !deadlocked) {
      refuse(object.type->span,
             fmt::format("{} is in the middle of {}, which has changed", name,
                         saved.frames[0].function),
             "reload when that action has ended");
    }
    engine_.warn({},
                 fmt::format("{} gives up {}, which has changed", name, saved.frames[0].function));
  }

  void restoreActivity(const Snapshot::Activity& saved) {
    Object* holder = object(saved.object);
    if (holder == nullptr) return;
    auto activity = std::make_unique<Activity>(engine_.core_.loop().timers());
    for (const Snapshot::Frame& frame : saved.frames) {
      const Function* function = functionOf(frame);
      if (function == nullptr) return giveUp(*holder, saved);
      activity->task.frames.push_back({function, &function->code.at(frame.position), frame.base});
    }
    for (const auto& datum : saved.registers)
      activity->task.registers.push_back(datum ? toValue(engine_.core_.heap(), *datum) : Value());
    activity->cause = causeOf(saved.cause);
    activity->pause = saved.pause;
    holder->activity = std::move(activity);
    holder->action = symbol(saved_.objects[saved.object].action);
    holder->setBusy(true);
    engine_.paused_.insert(holder);
    if (saved.pause == Activity::Pause::Sleep) engine_.wakeAt(*holder, saved.wakesAt, true);
  }

  void restoreHold(std::size_t index) {
    const Snapshot::Hold& saved = saved_.holds[index];
    Object* holder = object(saved.holder);
    if (holder == nullptr || !holder->activity) return;
    Hold& hold =
        *holder->activity->holds.emplace_back(std::make_unique<Hold>(Hold{holder, saved.at}));
    holds_[index] = &hold;
    hold.reported = saved.reported;
    hold.position = saved.released ? Hold::released : 0;
    for (const auto& [number, uses] : saved.claims) {
      if (object(number) != nullptr) hold.claims.push_back({object(number), uses});
    }
    for (const auto& [name, members] : saved.sets) {
      if (Set* set = setNamed(name)) hold.snapshots.push_back({set, objects(members)});
    }
  }

  [[nodiscard]] const Rule* ruleWritten(const State& state, const std::string& text) const {
    for (const auto* rules : {&state.rules, &state.timers}) {
      for (const Rule& rule : *rules) {
        if (rule.response && engine_.program().sources.text(rule.span) == text) return &rule;
      }
    }
    return nullptr;
  }

  void restoreQueues(Object& object, const Snapshot::Object& saved) {
    for (const Snapshot::Command& waiting : saved.commands) {
      Command command{.cause = causeOf(waiting.cause), .lineage = engine_.newStimulus()};
      if (waiting.hold != none) {
        command.hold = holds_.at(waiting.hold);
        if (command.hold == nullptr) continue;
        ++command.hold->missing;
        --object.locks;  // reinstate() counts every claim as granted
      } else if (!waiting.rule.empty()) {
        const Rule* rule = ruleWritten(*object.state, waiting.rule);
        if (rule == nullptr) continue;
        command.response = &*rule->response;
      }
      Arguments arguments = waiting.arguments;
      for (auto& [name, value] : arguments) name = symbol(name);
      command.arguments = std::make_shared<Arguments>(std::move(arguments));
      engine_.queues_.push(object, std::move(command));
    }
  }

  Engine& engine_;
  Population& population_;
  Symbols& symbols_;
  const Snapshot& saved_;
  Occasion occasion_;
  std::vector<std::uint32_t> domains_;
  std::vector<Object*> objects_;  // null for one that is gone
  std::vector<Hold*> holds_;      // likewise
  std::unordered_map<std::string, std::pair<const Function*, std::uint64_t>> functions_;
};

void restore(Engine& engine, Symbols& symbols, const Snapshot& snapshot, Occasion occasion) {
  Restorer(engine, symbols, snapshot, occasion).run();
}

}  // namespace tactus::vm::fsm
