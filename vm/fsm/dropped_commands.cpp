#include <fmt/core.h>

#include <utility>

#include "base/limits.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "vm/fsm/watchdog.hpp"

namespace tactus::vm::fsm {
namespace {

constexpr std::size_t objectsNamed = 3;

}  // namespace

void Watchdog::noteDrop(const Object& object, const Command& command, const State* state) {
  Drop& drop = drops_[{command.cause.at.begin, command.cause.action,
                       state == nullptr ? 0 : state->span.begin, state}];
  drop.cause = command.cause;
  if (std::find(drop.first.begin(), drop.first.end(), &object) != drop.first.end()) return;
  if (drop.count++ < objectsNamed) drop.first.push_back(&object);
}

void Watchdog::flush() {
  for (const auto& [key, drop] : std::exchange(drops_, {})) {
    const State* state = std::get<const State*>(key);
    std::vector<std::string> names;
    names.reserve(drop.first.size());
    for (const Object* object : drop.first) names.push_back(population_.nameOf(*object));
    const std::string& action = nameOf(drop.cause.action);
    Diagnostic warning{
        Severity::Warning, sources_.place(drop.cause.at),
        fmt::format(
            "the command {}{} was dropped by {}{}: {}", action,
            drop.cause.by == nullptr ? "" : " from " + population_.nameOf(*drop.cause.by),
            join(names, ", "),
            drop.count > objectsNamed ? fmt::format(" and {} more", drop.count - objectsNamed) : "",
            state == nullptr
                ? fmt::format("the queue holds its limit of {} commands", limits::queuedCommands)
                : fmt::format("state {} has no such action", nameOf(state->name)))};
    if (state != nullptr) {
      std::vector<std::string> offered;
      offered.reserve(state->actions.size());
      for (const Action& other : state->actions) offered.push_back(nameOf(other.name));
      warning.hint = didYouMean(action, offered);
      if (warning.hint.empty() && !offered.empty())
        warning.hint = "that state has " + abbreviate(join(offered, ", "), 200);
      if (state->span.known())
        warning.notes.push_back({sources_.place(state->span), "the state is declared here"});
    }
    reporter_.report(std::move(warning));
  }
}

}  // namespace tactus::vm::fsm
