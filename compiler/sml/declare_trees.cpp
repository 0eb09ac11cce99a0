#include <algorithm>

#include "base/limits.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "compiler/sml/domain.hpp"

namespace tactus::compiler::sml {
namespace {

using vm::fsm::none;
using vm::fsm::Unit;
using Kind = Statement::Kind;
using Names = std::vector<std::string>;

// `1..16`, `01..16` with its zeros, `A..D`, or one word. Nothing if it is none of these.
bool expandItem(std::string_view item, Names& names) {
  const auto ends = split(item, "..");
  const std::string_view from = trim(ends.front());
  const std::string_view to = trim(ends.back());
  if (ends.size() == 1) names.emplace_back(from);
  if (ends.size() != 2)
    return ends.size() == 1 && !from.empty() && wordLength(from, "-") == from.size();
  if (from.size() == 1 && to.size() == 1 && isLetter(from[0]) && isLetter(to[0])) {
    for (char letter = from[0]; letter <= to[0]; ++letter) names.emplace_back(1, letter);
    return from <= to;
  }
  const auto first = parseWhole(from, 10);
  const auto last = parseWhole(to, 10);
  if (!first || !last || *first > *last) return false;
  const std::size_t width = from.starts_with('0') ? from.size() : 0;
  const auto start = static_cast<std::uint64_t>(*first);
  for (std::uint64_t number = start;
       number <= static_cast<std::uint64_t>(*last) && names.size() <= limits::objects; ++number) {
    names.push_back(fmt::format("{:0{}}", number, width));
  }
  return true;
}

// A node line, checked once however often its parent's range repeats it.
struct Pattern {
  const Statement* line;
  Names names;
  std::uint32_t type = none;
  std::uint32_t details = none;
  Unit unit = Unit::None;
  std::vector<Pattern> children;
  double size = 0;  // nodes in all
};

class TreeDeclarer {
 public:
  explicit TreeDeclarer(DomainScope& scope) : scope_(scope), model_(scope.model), out_(scope.out) {}

  void declare(const Statement& root) {
    const Pattern pattern = read(root, true);
    if (static_cast<double>(model_.objects.size()) + pattern.size > limits::objects) {
      refuseSize(root.name);
    } else {
      instantiate(pattern, none);
    }
  }

 private:
  void refuseSize(const Name& name) {
    out_.error(name.span, "this makes more objects than the limit of {}", limits::objects);
  }

  Names expand(const Name& name) {
    Names names = {""};
    for (std::string_view rest = name.text; !rest.empty();) {
      const bool isRange = rest.front() == '[';
      const std::string_view part = rest.substr(0, isRange ? rest.find(']') + 1 : rest.find('['));
      rest.remove_prefix(part.size());
      Names endings;
      if (!isRange) endings.emplace_back(part);
      for (const std::string_view item : isRange ? split(part.substr(1, part.size() - 2), ",")
                                                 : std::vector<std::string_view>()) {
        if (expandItem(item, endings)) continue;
        out_.error(name.span, "{} is not a range", abbreviate(part))
            .hint("ranges rise, and look like [1..16], [01..16], [A..D] or [1, 3, 5..8]");
        return {};
      }
      if (names.size() * endings.size() > limits::objects) {
        refuseSize(name);
        return {};
      }
      Names longer;
      for (const std::string& start : names) {
        for (const std::string& ending : endings) longer.push_back(start + ending);
      }
      names = std::move(longer);
    }
    if (name.text.find("::") != std::string::npos)
      out_.error(name.span, "a node can't mirror an object of another domain");
    return names;
  }

  Pattern read(const Statement& line, bool isRoot) {
    Pattern pattern{&line, expand(line.name), scope_.findClass(line.className)};
    double below = 0;
    for (const Statement& child : line.body) {
      if (child.kind == Kind::Node) below += pattern.children.emplace_back(read(child, false)).size;
    }
    pattern.size = static_cast<double>(pattern.names.size()) * (1 + below);
    if (pattern.type == none) return pattern;
    pattern.unit = unitOf(pattern, isRoot);
    vm::fsm::NodeDetails details{parametersOf(line, model_.classes[pattern.type])};
    for (const Statement& child : line.body) {
      if (child.kind == Kind::Majority) details.majorities.push_back(majorityOf(child, pattern));
    }
    if (!details.parameters.empty() || !details.majorities.empty()) {
      pattern.details = static_cast<std::uint32_t>(model_.nodeDetails.size());
      model_.nodeDetails.push_back(std::move(details));
    }
    return pattern;
  }

  Unit unitOf(const Pattern& pattern, bool isRoot) {
    const Statement& line = *pattern.line;
    const bool associated = model_.classes[pattern.type].associated;
    const auto control =
        std::find_if(pattern.children.begin(), pattern.children.end(),
                     [](const Pattern& child) { return child.unit == Unit::Control; });
    Unit unit = isRoot || control != pattern.children.end() ? Unit::Control : Unit::Logical;
    if (associated) unit = Unit::Device;
    for (const Attribute& attribute : line.attributes) {
      if (!isAmong(attribute, {"control_unit", "logical_unit", "device_unit"}, out_)) continue;
      unit = attribute.name.text == "CONTROL_UNIT" ? Unit::Control : Unit::Logical;
      if (attribute.name.text == "DEVICE_UNIT") unit = Unit::Device;
      if (associated == (unit == Unit::Device)) continue;
      out_.error(attribute.name.span, "the class of a device unit, and only of one, is /associated")
          .note(model_.classes[pattern.type].span, associated ? "this one is" : "this one isn't");
    }
    if (associated && !pattern.children.empty())
      out_.error(line.name.span, "a device unit can't have children");
    if (unit == Unit::Logical && control != pattern.children.end()) {
      out_.error(control->line->name.span, "a control unit can't be the child of a logical unit")
          .note(line.name.span, "the logical unit is here");
    }
    return unit;
  }

  std::vector<std::pair<std::uint32_t, vm::fsm::Datum>> parametersOf(const Statement& line,
                                                                     const vm::fsm::Class& type) {
    std::vector<std::pair<std::uint32_t, vm::fsm::Datum>> values;
    for (std::size_t given = 0; given < line.names.size(); ++given) {
      const std::uint32_t index = scope_.findParameter(line.names[given], type.parameters);
      if (index != none)
        values.emplace_back(index,
                            constantAs(line.operands[given], type.parameters[index].type, out_));
    }
    return values;
  }

  vm::fsm::Majority majorityOf(const Statement& line, const Pattern& parent) {
    vm::fsm::Majority majority{
        line.name.text == "FWCHILDREN" ? none : model_.symbols.intern(line.name.text)};
    const auto counted =
        std::find_if(parent.children.begin(), parent.children.end(), [&](const Pattern& child) {
          return child.type == none || majority.type == none ||
                 model_.classes[child.type].name == majority.type;
        });
    if (counted == parent.children.end())
      out_.error(line.name.span, "this node has no children of type {}", line.name.text);
    for (const Name& state : line.names) {
      majority.badStates.push_back(model_.symbols.intern(state.text));
      if (counted != parent.children.end() && counted->type != none && majority.type != none) {
        scope_.checkState(state, model_.classes[counted->type], Severity::Error);
      }
    }
    bool hasThreshold = false;
    for (const Attribute& attribute : line.attributes) {
      if (!isAmong(attribute, {"error", "warning", "count_excluded"}, out_)) continue;
      if (attribute.name.text == "COUNT_EXCLUDED") {
        majority.countsExcluded = true;
      } else if (attribute.amount) {
        (attribute.name.text == "ERROR" ? majority.error : majority.warning) = *attribute.amount;
        hasThreshold = hasThreshold || attribute.name.text == "ERROR";
      } else {
        out_.error(attribute.name.span, "this needs a count or a share, as in =3 or =5%");
      }
    }
    if (!hasThreshold) out_.error(line.span, "a majority needs a threshold, as in /error=5%");
    for (const char* state : {"MAJORITY_OK", "MAJORITY_WARNING", "MAJORITY_ERROR"})
      model_.symbols.intern(state);
    return majority;
  }

  void instantiate(const Pattern& pattern, std::uint32_t parent) {
    const std::string prefix = parent == none ? "" : model_.objects[parent].name + "/";
    for (const std::string& name : pattern.names) {
      const std::uint32_t node = scope_.addObject({.name = prefix + name,
                                                   .span = pattern.line->name.span,
                                                   .type = pattern.type,
                                                   .parent = parent,
                                                   .details = pattern.details,
                                                   .unit = pattern.unit});
      if (node == none || out_.full()) return;
      for (const Pattern& child : pattern.children) instantiate(child, node);
    }
  }

  DomainScope& scope_;
  vm::fsm::Model& model_;
  Diagnostics& out_;
};

}  // namespace

void declareTrees(DomainScope& scope) {
  for (const Statement* declaration : scope.source.declarations) {
    if (declaration->kind == Kind::Node) TreeDeclarer(scope).declare(*declaration);
  }
}

}  // namespace tactus::compiler::sml
