#include "vm/fsm/explain.hpp"

#include <fmt/core.h>

#include <set>

#include "base/text/strings.hpp"

namespace tactus::vm::fsm {
namespace {

std::string lineOf(const Sources& sources, Span span) {
  const SourceFile* file = sources.find(span);
  return file != nullptr ? fmt::format(" at {}:{}", file->path(), sources.lineOf(span)) : "";
}

std::string reason(Engine& engine, const Sources& sources, const Object& object) {
  const Cause& cause = object.cause;
  const Symbols& symbols = engine.model().symbols;
  const std::string by = cause.by == nullptr ? "" : engine.population().nameOf(*cause.by);
  const std::string where = lineOf(sources, cause.at);
  switch (cause.kind) {
    case Cause::Kind::Start:
      return object.announced ? "its initial state" : "it hasn't reported yet";
    case Cause::Kind::Command: {
      const std::string client = cause.client == none ? "an object that is gone, or on another host"
                                                      : engine.clients()[cause.client];
      const bool viaMirror = cause.by != nullptr && cause.by->isMirror;
      const std::string sender =
          viaMirror ? "the domain " + engine.model().domains[cause.by->type->domain].name : by;
      return fmt::format("the command {} from {}{}", symbols[cause.action],
                         cause.by == nullptr ? client : sender, where);
    }
    case Cause::Kind::Rule:
      return fmt::format(
          "the rule{}{}", where,
          by.empty() ? "" : fmt::format(", because {} was {}", by, symbols[cause.byState]));
    case Cause::Kind::Timer:
      return fmt::format("the time ran out{}", where);
    case Cause::Kind::Report:
      if (object.isRemote) return "its host says so";
      return by.empty() ? "reported" + where : "it mirrors that object";
    default:
      return object.peek().causeOfDeath + where;
  }
}

}  // namespace

std::string explainWait(Engine& engine, const Sources& sources, const Object& object) {
  if (!object.busy || !object.announced) return {};
  const std::string action =
      object.action == none ? "an action" : engine.model().symbols[object.action];
  if (!object.activity) return object.type->associated ? "no answer to " + action + " yet" : "";
  const Activity& activity = *object.activity;
  if (activity.pause == Activity::Pause::Sleep) return action + " is sleeping";
  if (activity.pause != Activity::Pause::Locks) return action + " is in a wait_for";
  std::vector<std::string> awaited;
  for (const Hold::Claim& claim : activity.holds.back()->claims) {
    if (claim.uses > 0 && claim.object->hasWork() && awaited.size() < 5)
      awaited.push_back(engine.population().nameOf(*claim.object));
  }
  return fmt::format("{} waits for {}{}", action, join(awaited, ", "),
                     lineOf(sources, activity.holds.back()->at));
}

std::string explainState(Engine& engine, const Sources& sources, const Object& object) {
  std::vector<std::string> lines;
  std::set<const Object*> seen;
  for (const Object* next = &object; next != nullptr && seen.insert(next).second;) {
    const Object& one = *next;
    // The chain goes on only while the other object is still as it was then.
    const Object* by = one.cause.by;
    next = by != nullptr && by->state->name == one.cause.byState && by->since <= one.since
               ? by
               : nullptr;
    if (one.isMirror && next != nullptr && one.state->name == next->state->name) continue;
    const std::string wait = explainWait(engine, sources, one);
    lines.push_back(fmt::format("{} is {} since {:.3f} s: {}{}", engine.population().nameOf(one),
                                engine.model().symbols[one.state->name], toSeconds(one.since),
                                reason(engine, sources, one), wait.empty() ? "" : "; " + wait));
  }
  return join(lines, "\n");
}

}  // namespace tactus::vm::fsm
