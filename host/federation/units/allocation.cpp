#include "host/federation/units/allocation.hpp"

#include <fmt/core.h>

#include <set>

#include "base/text/strings.hpp"

namespace tactus::host::nats {
namespace {

using Patterns = std::vector<std::string> Assignment::*;

class Matcher {
 public:
  Matcher(const Settings& settings, bool isStrict) : hosts_(settings.hosts), isStrict_(isStrict) {}

  // Null if no host has it.
  const Assignment* find(Patterns patterns, std::string_view name) {
    const Assignment* found = nullptr;
    for (const Assignment& host : hosts_) {
      for (const std::string& pattern : host.*patterns) {
        if (!matchesPattern(name, pattern)) continue;
        if (isStrict_ && found != nullptr && found != &host)
          throw InputError(host.place, fmt::format("{} is assigned to both {} and {}", name,
                                                   found->host, host.host));
        found = &host;
        used_.insert(&pattern);
      }
    }
    return found;
  }

  // A misspelt unit would silently run on its parent's host.
  void refuseUnusedUnits() const {
    for (const Assignment& host : hosts_) {
      for (const std::string& pattern : host.units) {
        if (isStrict_ && !used_.contains(&pattern))
          throw InputError(host.place, fmt::format("no control unit matches {}", pattern),
                           "a node becomes one with /control_unit");
      }
    }
  }

 private:
  const std::vector<Assignment>& hosts_;
  bool isStrict_;
  std::set<const std::string*> used_;
};

}  // namespace

Allocation::Allocation(const Settings& settings, vm::fsm::Population& population, bool isStrict) {
  const vm::fsm::Model& model = population.model();
  Matcher matcher(settings, isStrict);
  const auto add = [&](const std::string& name, std::uint32_t domain, const Assignment* host) {
    const bool isOwn = domain != vm::fsm::none && (host == nullptr || host->host == settings.host);
    return &units_.try_emplace(name, Unit{name, domain, isOwn}).first->second;
  };
  for (std::uint32_t index = 0; index < model.domains.size(); ++index) {
    const Assignment* host = matcher.find(&Assignment::domains, model.domains[index].name);
    domains_.push_back(
        add(model.domains[index].name, index,
            host == nullptr && !settings.hosts.empty() ? settings.hosts.data() : host));
  }
  unitOf_.reserve(model.objects.size());
  for (std::uint32_t index = 0; index < model.objects.size(); ++index) {
    const vm::fsm::ObjectDeclaration& declared = model.objects[index];
    vm::fsm::Object& object = population.object(index);
    Unit* unit = object.parent != nullptr ? unitOf_.at(object.parent) : domains_[declared.domain];
    const Assignment* host = declared.unit == vm::fsm::Unit::Control
                                 ? matcher.find(&Assignment::units, declared.name)
                                 : nullptr;
    if (host != nullptr)
      unit = add(model.domains[declared.domain].name + "::" + declared.name, declared.domain, host);
    if (declared.isMirror && declared.mirrorOf == vm::fsm::none && unit->isOwn) {
      Unit* other = add(declared.name.substr(0, declared.name.find("::")), vm::fsm::none, nullptr);
      if (other->domain == vm::fsm::none) unit = other;
    }
    object.isRemote = !unit->isOwn;
    unit->objects.push_back(&object);
    unitOf_.emplace(&object, unit);
  }
  matcher.refuseUnusedUnits();
  findNeighbours();
}

void Allocation::findNeighbours() {
  const auto meet = [this](const vm::fsm::Object& one, const vm::fsm::Object* other) {
    if (other == nullptr || one.isRemote == other->isRemote) return;
    unitOf_.at(one.isRemote ? &one : other)->isNear = true;
  };
  for (const auto& [object, unit] : unitOf_) {
    unit->isNear = unit->isNear || unit->domain == vm::fsm::none;
    meet(*object, object->parent);
    if (!object->isRemote) meet(*object, object->peek().original);
    for (const vm::fsm::Object* watcher : object->peek().watchers) meet(*object, watcher);
    for (const vm::fsm::Object::Membership& entry : object->memberships) {
      for (const vm::fsm::Object* watcher : entry.set->watchers) meet(*object, watcher);
    }
  }
}

const Unit& Allocation::unitOf(const vm::fsm::Object& object) const {
  const auto found = unitOf_.find(&object);
  return found != unitOf_.end() ? *found->second : *domains_[object.type->domain];
}

std::string_view ownName(const vm::fsm::Object& object, const Unit& unit) {
  return unit.domain == vm::fsm::none ? object.name.substr(unit.name.size() + 2) : object.name;
}

}  // namespace tactus::host::nats
