#include "host/graph/graph.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <deque>
#include <map>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "vm/bytecode/bytecode.hpp"
#include "vm/bytecode/model.hpp"
#include "vm/bytecode/names.hpp"

namespace tactus::host {
namespace {

using vm::fsm::none;
using Shape = Graph::Shape;

// JCOP's names for the colours of states, in shades that black text can be read on.
std::string fillFor(std::string_view color) {
  constexpr auto known = std::to_array<std::pair<std::string_view, std::string_view>>(
      {{"FwStateOKPhysics", "#8FDC9B"},
       {"FwStateOKNotPhysics", "#9DBFFF"},
       {"FwStateShutdown", "#7F8FE0"},
       {"FwStateStandby", "#8FE3DA"},
       {"FwStateTransition", "#CDE7FF"},
       {"FwStateAttention1", "#FFF176"},
       {"FwStateAttention2", "#FFB860"},
       {"FwStateAttention3", "#FF8A80"}});
  for (const auto& [name, fill] : known) {
    if (equalIgnoringCase(name, color)) return std::string(fill);
  }
  return {};
}

std::uint32_t declaredObject(const vm::fsm::Model& model, const std::string& name) {
  const std::vector<std::uint32_t> found = vm::fsm::findDeclared(model, name);
  if (found.size() == 1) return found[0];
  vm::fsm::NameProblem problem = vm::fsm::explainName(model, name);
  throw InputError({}, std::move(problem.message), std::move(problem.hint));
}

const vm::fsm::Class& classNamed(const vm::fsm::Model& model, const std::string& name) {
  Suggester suggester(name);
  for (const vm::fsm::Class& type : model.classes) {
    const std::string& own = model.symbols[type.name];
    if (equalIgnoringCase(name, own) ||
        equalIgnoringCase(name, vm::fsm::qualifiedName(model, type.domain, own)))
      return type;
    suggester.consider(own);
  }
  if (vm::fsm::findDeclared(model, name).empty())
    throw InputError({}, fmt::format("there is no class {}", name), suggester.hint());
  return model.classes[model.objects[declaredObject(model, name)].type];
}

std::string oneLine(std::string_view text) {
  std::string line;
  for (const char c : text) {
    if (!isSpace(c) || !line.ends_with(' ')) line += isSpace(c) ? ' ' : c;
  }
  return abbreviate(line, 70);
}

// For each set, the objects that it can hold.
std::vector<std::vector<std::uint32_t>> possibleMembers(const vm::fsm::Model& model) {
  std::vector<std::vector<std::uint32_t>> members;
  members.reserve(model.sets.size());
  for (const vm::fsm::SetDeclaration& set : model.sets)
    members.push_back(set.isUnion ? std::vector<std::uint32_t>() : set.members);
  // JCOP's generated sets start empty, and are filled by insert.
  for (const vm::fsm::Operation& operation : model.operations) {
    if (operation.set.kind == vm::fsm::Reference::Kind::Fixed &&
        operation.subject.kind == vm::fsm::Reference::Kind::Fixed) {
      members[operation.set.index].push_back(operation.subject.index);
    }
  }
  for (std::size_t index = 0; index < model.sets.size(); ++index) {
    if (!model.sets[index].isUnion) continue;
    for (const std::uint32_t part : model.sets[index].members)
      members[index].insert(members[index].end(), members[part].begin(), members[part].end());
  }
  return members;
}

Graph::Node nodeFor(const vm::fsm::Model& model, const vm::fsm::ObjectDeclaration& object) {
  const vm::fsm::Class& type = model.classes[object.type];
  const std::string name =
      object.name.substr(object.parent == none ? 0 : object.name.rfind('/') + 1);
  const std::string& className = model.symbols[type.name];
  const bool isAmbiguous =
      object.parent == none && !object.isMirror && vm::fsm::findDeclared(model, name).size() > 1;
  const Shape logical = object.unit == vm::fsm::Unit::Control ? Shape::Bold : Shape::Box;
  return {(isAmbiguous ? vm::fsm::qualifiedName(model, object.domain, name) : name) +
              (className == name ? "" : "\n" + className),
          type.associated ? Shape::Rounded : logical};
}

}  // namespace

std::vector<std::map<std::uint32_t, bool>> relations(const vm::fsm::Model& model) {
  const auto members = possibleMembers(model);
  std::vector<std::map<std::uint32_t, bool>> below(model.objects.size());
  for (std::uint32_t index = 0; index < model.objects.size(); ++index) {
    const vm::fsm::ObjectDeclaration& object = model.objects[index];
    const auto addObject = [&](std::uint32_t other, bool watches) {
      const std::uint32_t original =
          model.objects[other].mirrorOf == none ? other : model.objects[other].mirrorOf;
      if (original != index) below[index].emplace(original, watches);
    };
    const auto add = [&](vm::fsm::Reference reference, bool watches) {
      if (reference.kind != vm::fsm::Reference::Kind::Fixed) return;
      if (!reference.isSet) return addObject(reference.index, watches);
      for (const std::uint32_t member : members[reference.index]) addObject(member, watches);
    };
    if (object.parent != none) below[object.parent].emplace(index, false);
    for (const std::uint32_t operation : model.classes[object.type].commandOperations)
      add(model.operations[operation].subject, false);
    for (const std::uint32_t test : model.classes[object.type].watchedTests)
      add(model.tests[test].subject, true);
  }
  return below;
}

Graph classGraph(const vm::Program& program, const std::string& name) {
  const vm::fsm::Model& model = program.machines();
  const vm::fsm::Class& type = classNamed(model, name);
  Graph graph;
  // Implicit states come last, so the others keep their numbers.
  for (const vm::fsm::State& state : type.states) {
    if (!state.span.known()) break;
    const std::size_t from = graph.nodes.size();
    graph.nodes.push_back({model.symbols[state.name], Shape::Rounded, fillFor(state.color)});
    const auto addEdges = [&](const vm::fsm::Action& action, const std::string& label,
                              bool dashed) {
      for (const std::uint32_t to : action.targets)
        graph.edges.push_back({from, to, label, dashed});
      if (action.targets.empty()) graph.edges.push_back({from, from, label, dashed});
    };
    const auto addRule = [&](const vm::fsm::Rule& rule, const std::string& when) {
      if (rule.response)
        addEdges(
            *rule.response,
            when + (rule.response->name == none ? "" : " do " + model.symbols[rule.response->name]),
            true);
    };
    for (const vm::fsm::Rule& rule : state.rules)
      addRule(rule, oneLine(program.sources.text(rule.conditionSpan)));
    for (const vm::fsm::Rule& rule : state.timers)
      addRule(rule, fmt::format("after {} s", formatNumber(toSeconds(rule.delay))));
    for (const vm::fsm::Action& action : state.actions)
      addEdges(action, model.symbols[action.name], false);
  }
  if (type.associated) return graph;
  graph.edges.push_back({graph.nodes.size(), type.initialState});
  graph.nodes.push_back({"", Shape::Start});
  return graph;
}

Graph treeGraph(const vm::Program& program, const std::string& root, std::size_t depth) {
  const vm::fsm::Model& model = program.machines();
  if (model.domains.empty()) throw InputError({}, "there is nothing to draw", "name an .sml file");
  const auto below = relations(model);
  Graph graph;
  std::vector<std::size_t> nodeOf(model.objects.size(), SIZE_MAX);
  std::deque<std::pair<std::uint32_t, std::size_t>> unexplored;
  const auto reach = [&](std::uint32_t index, std::size_t level) {
    if (nodeOf[index] == SIZE_MAX) {
      nodeOf[index] = graph.nodes.size();
      graph.nodes.push_back(nodeFor(model, model.objects[index]));
      unexplored.emplace_back(index, level);
    }
    return nodeOf[index];
  };
  if (!root.empty()) reach(declaredObject(model, root), 0);
  std::vector<bool> isBelow(model.objects.size());
  for (const auto& others : below) {
    for (const auto& [other, watches] : others) isBelow[other] = true;
  }
  for (std::uint32_t index = 0; root.empty() && index < model.objects.size(); ++index) {
    const vm::fsm::ObjectDeclaration& object = model.objects[index];
    if (!model.classes[object.type].builtIn && object.mirrorOf == none &&
        (depth == 0 || !isBelow[index]))
      reach(index, 0);
  }
  for (; !unexplored.empty(); unexplored.pop_front()) {
    const auto [index, level] = unexplored.front();
    if (depth > 0 && level >= depth) continue;
    for (const auto& [other, watches] : below[index])
      graph.edges.push_back({nodeOf[index], reach(other, level + 1), "", watches});
  }
  return graph;
}

}  // namespace tactus::host
