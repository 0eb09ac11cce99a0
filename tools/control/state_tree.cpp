#include "tools/control/state_tree.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <unordered_set>

#include "tools/graph.hpp"
#include "vm/fsm/hierarchy.hpp"
#include "vm/text/strings.hpp"

namespace tactus {
namespace {

constexpr std::size_t mostLines = 2000;
constexpr std::string_view green = "32";
constexpr std::string_view yellow = "33";
constexpr std::string_view red = "1;31";
constexpr std::string_view blue = "34";

// By JCOP's !color, and without one by what states are commonly called.
std::string_view colourOf(const fsm::State& state, const std::string& name) {
  constexpr auto declared =
      std::to_array<std::pair<std::string_view, std::string_view>>({{"*OKPhysics", green},
                                                                    {"*Attention1", yellow},
                                                                    {"*Attention2", "1;33"},
                                                                    {"*Attention3", red},
                                                                    {"*Standby", "36"}});
  for (const auto& [pattern, colour] : declared) {
    if (matchesPattern(state.color, pattern)) return colour;
  }
  if (!state.color.empty()) return blue;
  const auto isAmong = [&name](std::initializer_list<std::string_view> patterns) {
    return std::any_of(patterns.begin(), patterns.end(),
                       [&name](auto pattern) { return matchesPattern(name, pattern); });
  };
  if (isAmong({"*ERROR*", "*FATAL*", "TRIP*", "DEAD", "LOST", "FAIL*"})) return red;
  if (isAmong({"*WARN*", "UNKNOWN", "NOT_READY", "&*"})) return yellow;
  return isAmong({"ON", "OK", "READY", "RUNNING"}) ? green : blue;
}

class TreeWriter {
 public:
  TreeWriter(fsm::Engine& engine, std::size_t depth, bool inColour)
      : engine_(engine), below_(relations(engine.model())), depth_(depth), inColour_(inColour) {}

  std::vector<std::string> run(const std::string& root) {
    auto& objects = engine_.population().objects();
    std::vector<bool> isBelow(objects.size());
    for (const auto& others : below_) {
      for (const auto& [other, watches] : others) isBelow[other] = true;
    }
    const fsm::Object* top = root.empty() ? nullptr : &engine_.population().named(root);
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
  [[nodiscard]] std::string paint(std::string_view text, std::string_view colour) const {
    return inColour_ ? fmt::format("\x1B[{}m{}\x1B[0m", colour, text) : std::string(text);
  }

  [[nodiscard]] std::string describe(const fsm::Object& object, std::size_t level) const {
    std::string name = engine_.population().nameOf(object);
    if (level > 0 && object.parent != nullptr) name.erase(0, name.rfind('/') + 1);
    const std::string& state = engine_.model().symbols[object.state->name];
    std::string line = fmt::format("{}{}  {}", std::string(2 * level, ' '), name,
                                   paint(state, colourOf(*object.state, state)));
    if (object.status != fsm::Status::Uninitialized) {
      constexpr std::array colours = {blue, green, yellow, red, red};
      const auto status = static_cast<std::size_t>(object.status);
      line += "  status " + paint(fsm::statusNames[status], colours[status]);
    }
    if (object.busy) line += "  busy";
    if (object.mode != fsm::Mode::Included)
      line += fmt::format("  {}", fsm::modeNames[static_cast<std::size_t>(object.mode)]);
    if (object.peek().owner != fsm::none)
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
      if (level <= depth_ && lines_.size() < mostLines) {
        lines_.push_back(describe(engine_.population().object(index), level));
      } else if (level <= depth_) {
        ++leftOut_;
      }
      if (index >= below_.size()) continue;
      for (auto other = below_[index].rbegin(); other != below_[index].rend(); ++other)
        pending.emplace_back(other->first, level + 1);
    }
  }

  fsm::Engine& engine_;
  std::vector<std::map<std::uint32_t, bool>> below_;
  std::size_t depth_;
  bool inColour_;
  std::unordered_set<std::uint32_t> seen_;
  std::vector<std::string> lines_;
  std::size_t leftOut_ = 0;
};

}  // namespace

std::vector<std::string> stateTree(fsm::Engine& engine, const std::string& root, std::size_t depth,
                                   bool inColour) {
  return TreeWriter(engine, depth, inColour).run(root);
}

}  // namespace tactus
