#include "vm/fsm/hierarchy.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/diagnostics/script_error.hpp"
#include "vm/fsm/engine.hpp"

namespace tactus::vm::fsm {
namespace {

std::uint32_t& countOf(Object& parent, Status status) {
  return parent.more().childStatuses[static_cast<std::size_t>(status)];
}

void updateStatus(Object& start) {
  for (Object* node = &start; node != nullptr; node = node->parent) {
    Status worst = std::max(node->ownStatus, node->alarmStatus);
    for (std::size_t level = 0; level < statusNames.size(); ++level) {
      if (node->peek().childStatuses[level] > 0)
        worst = std::max(worst, static_cast<Status>(level));
    }
    // Its host has counted its alarms and children already.
    if (node->isRemote) worst = node->ownStatus;
    const Status before = std::exchange(node->status, worst);
    if (before == worst || node->parent == nullptr || !counts(node->mode)) return;
    --countOf(*node->parent, before);
    ++countOf(*node->parent, worst);
  }
}

// Nothing if the node is free, or the client's own.
std::string otherOwner(Engine& engine, const Object& node, Symbol client) {
  const Object* taken = takenAt(node);
  if (taken == nullptr || taken->peek().owner == client) return {};
  return fmt::format("{} is taken by {}", engine.population().nameOf(*taken),
                     engine.clients()[taken->peek().owner]);
}

std::string checkReservation(Engine& engine, const Object& target, Symbol action, Symbol sender) {
  Symbol& reservedBy = engine.domain(target.type->domain).reservedBy;
  if (reservedBy != none && reservedBy != sender) {
    return fmt::format("the domain {} is allocated to {}",
                       engine.model().domains[target.type->domain].name,
                       engine.clients()[reservedBy]);
  }
  if (target.type->builtIn && action == engine.model().symbols.find("ALLOCATE"))
    reservedBy = sender;
  if (target.type->builtIn && action == engine.model().symbols.find("RELEASE")) reservedBy = none;
  return {};
}

}  // namespace

const Object* takenAt(const Object& node) {
  const Object* candidate = &node;
  while (candidate != nullptr && candidate->peek().owner == none)
    candidate = getsCommands(candidate->mode) ? candidate->parent : nullptr;
  return candidate;
}

void setStatus(Object& node, Status status) {
  node.ownStatus = status;
  updateStatus(node);
}

void setAlarmStatus(Object& node, Status status) {
  node.alarmStatus = status;
  updateStatus(node);
}

void setMode(Engine& engine, Object& node, Mode mode, Symbol client) {
  const std::string name = engine.population().nameOf(node);
  if (node.parent == nullptr)
    throw ScriptError(fmt::format("{} has no parent in a tree, so it has no mode", name));
  std::string refusal = otherOwner(engine, *node.parent, client);
  if (refusal.empty() && getsCommands(mode) && node.peek().owner != none)
    refusal = otherOwner(engine, node, client);
  if (!refusal.empty())
    throw ScriptError(fmt::format("the mode of {} wasn't changed: {}", name, refusal));
  if (node.parent->isRemote) {
    engine.remote().change(node, "mode", mode, client);
  } else {
    applyMode(engine, node, mode);
  }
}

void applyMode(Engine& engine, Object& node, Mode mode) {
  Object& parent = *node.parent;
  if (counts(node.mode)) --countOf(parent, node.status);
  node.mode = mode;
  if (counts(mode)) ++countOf(parent, node.status);
  updateStatus(parent);
  for (const auto& [which, set] : parent.peek().childSets) {
    if (set == nullptr || (which.type != none && which.type != node.type->name)) continue;
    engine.changeSet(*set, node, which.isCommanded ? getsCommands(mode) : counts(mode), true);
  }
}

void take(Engine& engine, Object& node, Symbol client) {
  if (const std::string refusal = otherOwner(engine, node, client); !refusal.empty()) {
    throw ScriptError(
        fmt::format("{} can't be taken: {}", engine.population().nameOf(node), refusal));
  }
  if (node.isRemote) return engine.remote().change(node, "take", node.mode, client);
  node.more().owner = client;
}

void release(Engine& engine, Object& node, Symbol client) {
  std::string refusal = otherOwner(engine, node, client);
  if (const Object* taken = takenAt(node); refusal.empty() && taken != nullptr && taken != &node) {
    refusal = fmt::format("it was taken as part of {}", engine.population().nameOf(*taken));
  }
  if (!refusal.empty())
    throw ScriptError(
        fmt::format("{} can't be released: {}", engine.population().nameOf(node), refusal));
  if (node.isRemote) return engine.remote().change(node, "release", node.mode, client);
  node.more().owner = none;
}

std::string admit(Engine& engine, const Object& target, Symbol action, Symbol client) {
  const std::string refusal = otherOwner(engine, target, client);
  return refusal.empty() ? checkReservation(engine, target, action, client) : refusal;
}

std::string admitFromDomain(Engine& engine, const Object& target, Symbol action, Symbol client,
                            const std::string& domain) {
  std::string refusal = client == none ? "" : otherOwner(engine, target, client);
  if (!refusal.empty()) return refusal;
  return checkReservation(engine, target, action, engine.clients().intern("the domain " + domain));
}

}  // namespace tactus::vm::fsm
