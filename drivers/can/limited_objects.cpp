#include "drivers/can/limited_objects.hpp"

#include <fmt/core.h>

#include "drivers/fieldbus/fieldbus.hpp"

namespace tactus::drivers::can {
namespace {

using driver::Failure;

// In each node's dictionary.
constexpr unsigned sdoServers = 0x1200, sdoClients = 0x1280;
constexpr unsigned rpdoIds = 0x1400, rpdoMappings = 0x1600, tpdoIds = 0x1800;
// Higher counts mark a multiplexed PDO, which can write any object.
constexpr unsigned mostMapped = 64;

std::vector<Sdo> objectsMappedTo(unsigned node, unsigned pdo, const LimitedObjects::Reader& read) {
  const auto number = [&](unsigned first, unsigned subindex) {
    return static_cast<unsigned>(read({node, first + pdo - 1, subindex}).asUnsigned());
  };
  // The top bits are flags. If the RPDO is disabled or moved, another may have its identifier.
  constexpr unsigned withoutRtrFlag = 0xBFFFFFFF;
  if ((number(rpdoIds, 1) & withoutRtrFlag) != receivePdoId(node, pdo))
    refuse("it is disabled, or has another identifier");
  const unsigned count = number(rpdoMappings, 0) & 0xFF;
  if (count > mostMapped) refuse("it is multiplexed");
  std::vector<Sdo> mapped;
  for (unsigned entry = 1; entry <= count; ++entry) {
    const unsigned mapping = number(rpdoMappings, entry);
    mapped.push_back({node, mapping >> 16, (mapping >> 8) & 0xFF});
  }
  return mapped;
}

}  // namespace

const std::string* LimitedObjects::anyOn(unsigned node) const {
  for (const auto& [name, object] : objects_) {
    if (object.node == node) return &name;
  }
  return nullptr;
}

void LimitedObjects::refuseOverlap(const Sdo& written) const {
  for (const auto& [name, object] : objects_) {
    // A node may ignore the subindex of an object that has only one value.
    if (object.node == written.node && object.index == written.index &&
        (object.subindex == written.subindex || object.subindex == 0))
      refuse(fmt::format("it would write {0}, which has a limit; send \"{0} VALUE\"", name));
  }
}

void LimitedObjects::checkRawWrite(const Sdo& written) const {
  refuseOverlap(written);
  const unsigned index = written.index;
  const bool moves = (index >= sdoServers && index < sdoClients) ||
                     (index >= rpdoIds && index < rpdoMappings && written.subindex == 1) ||
                     (index >= rpdoMappings && index < tpdoIds);
  if (const std::string* name = anyOn(written.node); name != nullptr && moves) {
    refuse(fmt::format(
        "0x{:04X} decides which frames can write {}, which has a limit; to change it all the "
        "same, list it among the objects",
        index, *name));
  }
}

void LimitedObjects::checkFrame(const Frame& frame, const Reader& read) const {
  const unsigned node = frame.id & lastNode;
  const std::string* name = anyOn(node);
  if (name == nullptr || frame.isRemote) return;
  if (const auto written = Sdo::writtenBy(frame)) {
    // A node may fill the rest in from the frame before.
    if (frame.data.size() < 4)
      refuse(fmt::format("so short an SDO might write {}, which has a limit", *name));
    checkRawWrite(*written);
  }
  for (unsigned pdo = 1; pdo <= 4; ++pdo) {
    if (frame.id != receivePdoId(node, pdo)) continue;
    std::vector<Sdo> mapped;
    try {
      mapped = objectsMappedTo(node, pdo, read);
    } catch (const Failure& failure) {
      if (failure.kind != Failure::Kind::Refused && failure.kind != Failure::Kind::Timeout) throw;
      refuse(fmt::format(
          "it might write {0}, which has a limit, and what RPDO {1} writes can't be told ({2}); "
          "send \"{0} VALUE\"",
          *name, pdo, failure.what()));
    }
    for (const Sdo& object : mapped) refuseOverlap(object);
  }
}

}  // namespace tactus::drivers::can
