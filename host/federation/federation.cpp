#include "host/federation/federation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "drivers/nodes/nodes.hpp"
#include "host/federation/point_exchange.hpp"
#include "host/federation/remote_node.hpp"
#include "host/federation/units/executor.hpp"
#include "vm/fsm/hierarchy.hpp"
#include "vm/fsm/machines.hpp"
#include "vm/tasks/core.hpp"

namespace tactus::host::nats {
namespace {

constexpr Nanoseconds tickPeriod = 100 * millisecond;
// Looking at every object for a change of status may take one part in this many of the time.
constexpr int reviewShare = 20;

class NatsFederation final : public Federation, private vm::fsm::Remote {
 public:
  NatsFederation(Settings settings, drivers::Nodes& nodes, vm::EventLoop& loop, Reporter& reporter)
      : settings_(std::move(settings)),
        nodes_(nodes),
        loop_(loop),
        reporter_(reporter),
        tick_(loop.realTimers()),
        reviewTimer_(loop.realTimers()),
        hold_(loop) {
    nodes.reachOtherHosts([this](drivers::LinkLog log) { return reach(std::move(log)); });
  }

  void join(vm::Core& core, data::Points& points, std::function<void()> onLoss) override {
    core_ = &core;
    onLoss_ = std::move(onLoss);
    allocation_ = Allocation(settings_, currentEngine().population(), true);
    Messenger& messenger = messenger_.emplace(settings_, loop_, reporter_);
    std::vector<std::string> own;
    own.reserve(settings_.nodes.size());
    for (const std::string& node : settings_.nodes) own.push_back(':' + node);
    for (const auto& [name, unit] : allocation_.units()) {
      if (unit.isOwn) own.push_back(name);
    }
    std::sort(own.begin(), own.end());
    registry_
        .emplace(messenger, own,
                 Registry::Events{
                     [this](const std::string& unit, std::int64_t term, const SnapshotParts& left) {
                       messenger_->guarded([&] { owned_.at(unit).publisher.begin(term, left); });
                     },
                     [this](const std::string& why) { lose(why); }})
        .claim();
    for (const std::string& name : own) owned_.try_emplace(name, messenger, core, nodes_, name);
    messenger.subscribe("replies", messenger.process, [this](const Message& replies) {
      followed_.at(replies.head.at(0)).takeReplies(replies);
    });
    core.add(*this);
    core.part<vm::fsm::Machines>().observeStates([this](const vm::fsm::Object& object) {
      if (object.isRemote) return;
      const auto unit = owned_.find(allocation_.unitOf(object).name);
      if (unit != owned_.end()) unit->second.publisher.review(object);
    });
    attach();
    for (const std::string& node : remoteNodes_) follow(':' + node);
    points_.emplace(messenger, core, points, settings_.points);
    tick_.after(0, [this] { tick(); });
    hold_.set(true);
  }

  void exchange() override {
    reviewAll();
    const auto hasSettled = [this](Nanoseconds since) {
      return currentEngine().idle() && !core_->scheduler().hasReadyReaction() &&
             open_.lower_bound(since) == open_.end();
    };
    for (auto& [name, unit] : owned_) {
      unit.executor.answer(hasSettled);
      unit.publisher.flush();
    }
    for (auto& [name, follower] : followed_) follower.flush();
    points_->flush();
    if (loop_.clock().isVirtual()) hold_.set(isStarting() || hasWork());
  }

  void leave() override {
    // So that the last change of a parameter goes out too.
    reviewTimer_.cancel();
    exchange();
    for (auto& [name, unit] : owned_) unit.publisher.end();
    points_->end();
    tick_.cancel();
    messenger_->client().finish();
    reportRefusals();
  }

  void start() override {
    if (core_->resumedAt() != 0) attach();
  }
  [[nodiscard]] bool isStarting() const override {
    return std::any_of(followed_.begin(), followed_.end(), [](const auto& entry) {
      return entry.second.life() == Follower::Life::Unknown;
    });
  }
  [[nodiscard]] bool hasWork() const override { return !open_.empty(); }
  [[nodiscard]] bool isUnsettled() const override { return hasWork(); }

  void engineReplaced() override {
    ++generation_;
    allocation_ = Allocation(settings_, currentEngine().population(), false);
    attach();
    for (const auto& [name, unit] : allocation_.units()) {
      if (unit.isOwn && !owned_.contains(name))
        reporter_.warn(
            fmt::format("{} is new, and other hosts see it only once this one has restarted",
                        describeUnit(name)));
    }
  }

 private:
  struct Owned {
    Owned(Messenger& messenger, vm::Core& core, drivers::Nodes& nodes, const std::string& name)
        : publisher(messenger, name), executor(messenger, core, nodes, publisher, name) {}

    Publisher publisher;
    Executor executor;
  };

  [[nodiscard]] vm::fsm::Engine& currentEngine() const { return vm::fsm::engineOf(*core_); }

  [[nodiscard]] const Unit* unitNamed(const std::string& name) const {
    const auto found = allocation_.units().find(name);
    return found == allocation_.units().end() ? nullptr : &found->second;
  }

  Follower& follow(const std::string& name) {
    const auto [entry, isNew] = followed_.try_emplace(name, *messenger_, *registry_, name);
    if (isNew) entry->second.attach(currentEngine(), unitNamed(name));
    return entry->second;
  }

  void attach() {
    vm::fsm::Engine& engine = currentEngine();
    engine.setRemote(*this);
    for (auto& [name, unit] : owned_) unit.publisher.attach(engine, allocation_, unitNamed(name));
    for (auto& [name, follower] : followed_) follower.attach(engine, unitNamed(name));
    for (const auto& [name, unit] : allocation_.units()) {
      if (unit.isOwn || followed_.contains(name)) continue;
      if (settings_.followsAll || unit.isNear) {
        follow(name);
        continue;
      }
      for (vm::fsm::Object* object : unit.objects)
        engine.cutOff(*object, "this host doesn't follow it");
    }
  }

  std::unique_ptr<drivers::Endpoint> reach(drivers::LinkLog log) {
    std::string unit = ':' + log.node;
    if (core_ == nullptr) {
      remoteNodes_.push_back(log.node);
    } else if (const vm::fsm::Object* device = currentEngine().population().find(log.node);
               device != nullptr && device->isRemote) {
      unit = allocation_.unitOf(*device).name;
    } else {
      return nullptr;
    }
    return std::make_unique<RemoteNode>(std::move(log), loop_,
                                        [this, unit]() -> Follower& { return follow(unit); });
  }

  void lose(const std::string& why) {
    reporter_.report({.message = why + ", so this host stops"});
    core_->noteFailure();
    for (auto& [name, unit] : owned_) unit.publisher.retire();
    onLoss_();
  }

  void reportRefusals() {
    if (!messenger_->reportRefusals()) core_->noteFailure();
  }

  // A status, a mode or a parameter can change without any announcement.
  void reviewAll() {
    const std::uint64_t slices = currentEngine().slices() + core_->scheduler().slices();
    if (slices == reviewedSlices_ || reviewTimer_.deadline() != never) return;
    reviewedSlices_ = slices;
    for (auto& [name, unit] : owned_) unit.publisher.flush();
    const Nanoseconds began = messenger_->now();
    for (auto& [name, unit] : owned_) unit.publisher.reviewAll();
    reviewTimer_.after(millisecond + (reviewShare * (messenger_->now() - began)), [] {});
  }

  void tick() {
    tick_.after(tickPeriod, [this] { tick(); });
    reviewedSlices_ = UINT64_MAX;
    for (auto& [name, unit] : owned_) {
      unit.publisher.tick(*registry_);
      unit.executor.forgetIdleSenders();
    }
    for (auto& [name, follower] : followed_) follower.tick();
    points_->tick();
    reportRefusals();
    exchange();
  }

  // `what` names it in a message. The object that is `commanded` is busy until the answer.
  void request(const vm::fsm::Object& owned, Fields fields, std::string what, Span at,
               vm::fsm::Object* commanded) {
    const auto entry = open_.insert(messenger_->now());
    follow(allocation_.unitOf(owned).name)
        .request(std::move(fields), [this, entry, what = std::move(what), at, commanded,
                                     generation = generation_](const Outcome& outcome) {
          open_.erase(entry);
          if (commanded != nullptr && generation == generation_)
            currentEngine().follow(*commanded, {.busy = outcome.busy, .answers = true}, nullptr);
          core_->scheduler().wakeWatchers();
          if (outcome.kind == Outcome::Kind::Done) return;
          const bool isLoss = outcome.kind != Outcome::Kind::Dropped;
          if (isLoss) core_->noteFailure();
          reporter_.report({isLoss ? Severity::Error : Severity::Warning,
                            core_->program().sources.place(at), what + ' ' + explain(outcome)});
        });
  }

  void command(vm::fsm::Object& object, const vm::fsm::Cause& cause,
               const vm::fsm::Arguments& arguments) override {
    vm::fsm::Engine& engine = currentEngine();
    const vm::fsm::Model& model = engine.model();
    const vm::fsm::Object* mirror =
        cause.by != nullptr && cause.by->peek().original == &object ? cause.by : &object;
    Fields fields = {"command", std::string(ownName(object, allocation_.unitOf(object))),
                     cause.client == vm::fsm::none ? "" : engine.clients()[cause.client],
                     model.symbols[cause.action],
                     mirror->isMirror ? model.domains[mirror->type->domain].name : ""};
    for (const auto& [name, value] : arguments) {
      if (name != vm::fsm::none) fields.insert(fields.end(), {model.symbols[name], fieldOf(value)});
    }
    request(object, std::move(fields),
            fmt::format("the command {} for {}", model.symbols[cause.action], object.name),
            cause.at, &object);
  }

  void change(vm::fsm::Object& node, std::string_view verb, vm::fsm::Mode mode,
              vm::fsm::Symbol client) override {
    const vm::fsm::Object& owned = verb == "mode" ? *node.parent : node;
    request(owned,
            {std::string(verb), std::string(ownName(node, allocation_.unitOf(owned))),
             currentEngine().clients()[client],
             std::string(vm::fsm::modeNames[static_cast<std::size_t>(mode)])},
            fmt::format("the request to {} {}", verb == "mode" ? "change the mode of" : verb,
                        node.name),
            {}, nullptr);
  }

  Settings settings_;
  drivers::Nodes& nodes_;
  vm::EventLoop& loop_;
  Reporter& reporter_;
  vm::Core* core_ = nullptr;
  std::function<void()> onLoss_;
  std::vector<std::string> remoteNodes_;
  Allocation allocation_;
  std::optional<Messenger> messenger_;
  std::optional<Registry> registry_;
  std::map<std::string, Owned> owned_;
  std::map<std::string, Follower> followed_;
  std::optional<PointExchange> points_;
  std::multiset<Nanoseconds> open_;  // when each open request about an object was made
  std::uint64_t generation_ = 0;     // of the engine
  std::uint64_t reviewedSlices_ = UINT64_MAX;
  vm::Timer tick_;
  vm::Timer reviewTimer_;
  vm::EventLoop::TimeHold hold_;
};

}  // namespace

std::unique_ptr<Federation> Federation::make(Settings settings, drivers::Nodes& nodes,
                                             vm::EventLoop& loop, Reporter& reporter) {
  return std::make_unique<NatsFederation>(std::move(settings), nodes, loop, reporter);
}

}  // namespace tactus::host::nats
