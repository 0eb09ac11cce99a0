// Which unit each object belongs to, and which units are this host's. A unit is what one process
// owns as a whole: `DOMAIN`, `DOMAIN::PATH` for a part of a tree, or `:NODE`.
#pragma once

#include <map>
#include <unordered_map>

#include "host/federation/messaging/settings.hpp"
#include "vm/fsm/population.hpp"

namespace tactus::host::nats {

struct Unit {
  std::string name;
  std::uint32_t domain = vm::fsm::none;  // none if it isn't loaded here
  bool isOwn = false;
  bool isNear = false;  // this host's machines depend on it
  std::vector<vm::fsm::Object*> objects;
};

class Allocation {
 public:
  Allocation() = default;
  // Marks the objects of other hosts as remote. If it `isStrict`, it throws InputError for an
  // assignment that is ambiguous or matches nothing.
  Allocation(const Settings& settings, vm::fsm::Population& population, bool isStrict);

  [[nodiscard]] const std::map<std::string, Unit>& units() const { return units_; }
  // An object that was created belongs to its domain.
  [[nodiscard]] const Unit& unitOf(const vm::fsm::Object& object) const;

 private:
  void findNeighbours();

  std::map<std::string, Unit> units_;
  std::vector<Unit*> domains_;
  std::unordered_map<const vm::fsm::Object*, Unit*> unitOf_;
};

// The name that the object has on the host that owns its unit.
std::string_view ownName(const vm::fsm::Object& object, const Unit& unit);

}  // namespace tactus::host::nats
