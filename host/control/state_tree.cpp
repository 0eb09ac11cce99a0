#include "host/control/state_tree.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <unordered_set>

#include "base/text/strings.hpp"
#include "host/graph/graph.hpp"
#include "vm/fsm/hierarchy.hpp"

namespace tactus::host {
namespace {

constexpr std::size_t mostTreeLines = 2000;
// For each Colour.
constexpr std::array<std::string_view, 8> terminalCodes = {"32", "34", "34",   "36",
                                                           "94", "33", "1;33", "1;31"};

class TreeWriter {
 public:
  TreeWriter(vm::fsm::Engine& engine, std::size_t depth, bool inColour)
      : engine_(engine), below_(relations(engine.model())), depth_(depth), inColour_(inColour) {}

  std::vector<std::string> run(const std::string& root) {
    auto& objects = engine_.population().objects();
    std::vector<bool> isBelow(objects.size());
    for (const auto& others : below_) {
      for (const auto& [other, watches] : others) isBelow[other] = true;
    }
    const vm::fsm::Object* top = root.empty() ? nullptr : &engine_.population().named(root);
    // The second round finds those that are only below each other.
    for (const bool firstRound : {true, false}) {
      for (std::uint32_t index = 0; index < objects.size(); ++index) {
        const bool isTop = top != nullptr ? &objects[index] == top
                                          : engine_.population().matches(objects[index], "*") &&
                                                !(firstRound && isBelow[index]);
        if (isTop && !seen_.contains(index)) add(index, 0);
      }
    }
    if (leftOut_ > 0)
      lines_.push_back(fmt::format("and {} more; name an object or a depth", leftOut_));
    return std::move(lines_);
  }

 private:
  [[nodiscard]] std::string paint(std::string_view text, Colour colour) const {
    return inColour_ ? fmt::format("\x1B[{}m{}\x1B[0m",
                                   terminalCodes.at(static_cast<std::size_t>(colour)), text)
                     : std::string(text);
  }

  [[nodiscard]] std::string describe(const vm::fsm::Object& object, std::size_t level) const {
    std::string name = engine_.population().nameOf(object);
    if (level > 0 && object.parent != nullptr) name.erase(0, name.rfind('/') + 1);
    const std::string& state = engine_.model().symbols[object.state->name];
    std::string line = fmt::format("{}{}  {}", std::string(2 * level, ' '), name,
                                   paint(state, colourOf(*object.state, state)));
    if (object.status != vm::fsm::Status::Uninitialized) {
      constexpr std::array colours = {Colour::Blue, Colour::Green, Colour::Yellow, Colour::Orange,
                                      Colour::Red};
      const auto status = static_cast<std::size_t>(object.status);
      line += "  status " + paint(vm::fsm::statusNames[status], colours[status]);
    }
    if (object.busy) line += "  busy";
    if (object.mode != vm::fsm::Mode::Included)
      line += fmt::format("  {}", vm::fsm::modeNames[static_cast<std::size_t>(object.mode)]);
    if (object.peek().owner != vm::fsm::none)
      line += "  taken by " + engine_.clients()[object.peek().owner];
    return line;
  }

  // A work list, because plain objects can be chained to any depth.
  void add(std::uint32_t top, std::size_t topLevel) {
    for (std::vector<std::pair<std::uint32_t, std::size_t>> pending = {{top, topLevel}};
         !pending.empty();) {
      const auto [index, level] = pending.back();
      pending.pop_back();
      if (!seen_.insert(index).second) continue;
      if (level <= depth_ && lines_.size() < mostTreeLines) {
        lines_.push_back(describe(engine_.population().object(index), level));
      } else if (level <= depth_) {
        ++leftOut_;
      }
      if (index >= below_.size()) continue;
      for (auto other = below_[index].rbegin(); other != below_[index].rend(); ++other)
        pending.emplace_back(other->first, level + 1);
    }
  }

  vm::fsm::Engine& engine_;
  std::vector<std::map<std::uint32_t, bool>> below_;
  std::size_t depth_;
  bool inColour_;
  std::unordered_set<std::uint32_t> seen_;
  std::vector<std::string> lines_;
  std::size_t leftOut_ = 0;
};

}  // namespace

Colour colourOf(const vm::fsm::State& state, const std::string& name) {
  struct Convention {
    Colour colour;
    std::string_view declared;
    std::string_view names;
  };
  constexpr auto conventions = std::to_array<Convention>(
      {{Colour::Red, "*Attention3", "*ERROR* *FATAL* TRIP* FAIL* FAULT INTERLOCK"},
       {Colour::Orange, "*Attention2", "UNKNOWN DEAD LOST &*"},
       {Colour::Yellow, "*Attention1", "*WARN*"},
       {Colour::Green, "*OKPhysics",
        "ON OK OKAY READY RUN RUNNING RUN_READY OPEN ALIVE OPERATIONAL"},
       {Colour::Turquoise, "*Standby", "STANDBY*"},
       {Colour::DarkBlue, "*Shutdown", "SHUTDOWN OFF TURNED_OFF STOPPED"},
       {Colour::Blue, "*NotPhysics", "WAITING"},
       {Colour::LightBlue, "*Transient", "*ING *ING_* TRANSITION"}});
  for (const auto& [colour, declared, names] : conventions) {
    const std::vector<std::string_view> patterns =
        split(state.color.empty() ? names : declared, " ");
    const std::string& word = state.color.empty() ? name : state.color;
    if (std::any_of(patterns.begin(), patterns.end(),
                    [&word](auto pattern) { return matchesPattern(word, pattern); }))
      return colour;
  }
  return Colour::Blue;
}

const vm::fsm::Object& causeOfStatus(const vm::fsm::Object& top) {
  for (const vm::fsm::Object* node = &top;;) {
    const auto& children = node->peek().children;
    const auto worst =
        std::find_if(children.begin(), children.end(), [&top](const vm::fsm::Object* child) {
          return vm::fsm::counts(child->mode) && child->status == top.status;
        });
    const bool isOwn = (!node->isRemote || node->cause.kind == vm::fsm::Cause::Kind::Death) &&
                       std::max(node->ownStatus, node->alarmStatus) == top.status;
    if (worst == children.end() || isOwn) return *node;
    node = *worst;
  }
}

std::vector<std::string> stateTree(vm::fsm::Engine& engine, const std::string& root,
                                   std::size_t depth, bool inColour) {
  return TreeWriter(engine, depth, inColour).run(root);
}

}  // namespace tactus::host
