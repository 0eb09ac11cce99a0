// The state machines. A large tree is sent one page of one node's children at a time.
#include "base/text/strings.hpp"
#include "host/control/state_tree.hpp"
#include "tools/console/json.hpp"
#include "tools/console/views.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/explain.hpp"
#include "vm/fsm/hierarchy.hpp"

namespace tactus::tools {
namespace {

constexpr std::size_t pageSize = 100;

Json datumOf(const vm::fsm::Datum& datum) {
  return std::visit([](const auto& value) { return Json(value); }, datum);
}

Json summaryOf(vm::fsm::Engine& engine, const vm::fsm::Object& object) {
  const std::string& state = engine.model().symbols[object.state->name];
  const vm::fsm::Object* taken = vm::fsm::takenAt(object);
  return Json::object(
      {{"name", engine.population().nameOf(object)},
       {"state", state},
       {"colour",
        host::colourNames[static_cast<std::size_t>(host::colourOf(*object.state, state))]},
       {"status", vm::fsm::statusNames[static_cast<std::size_t>(object.status)]},
       {"busy", object.busy},
       {"mode", vm::fsm::modeNames[static_cast<std::size_t>(object.mode)]},
       {"owner", taken == nullptr ? "" : engine.clients()[taken->peek().owner]},
       {"children", object.peek().children.size()}});
}

Json actionOf(const vm::fsm::Symbols& symbols, const vm::fsm::Action& action) {
  return Json::object({{"name", symbols[action.name]},
                       {"parameters", listOf(action.parameters, [&](const vm::fsm::Parameter& one) {
                          return Json::object(
                              {{"name", symbols[one.name]}, {"default", datumOf(one.fallback())}});
                        })}});
}

}  // namespace

std::string treeView(vm::fsm::Engine& engine, const http::Fields& asked) {
  const std::string name = http::fieldOf(asked, "node");
  std::vector<vm::fsm::Object*> tops;
  if (name.empty()) {
    for (vm::fsm::Object& object : engine.population().objects()) {
      if (object.parent == nullptr && engine.population().matches(object, "*"))
        tops.push_back(&object);
    }
  }
  const std::vector<vm::fsm::Object*>& all =
      name.empty() ? tops : engine.population().named(name).peek().children;
  const std::size_t first = countIn(asked, "from", 0, all.size());
  const std::span page(all.data() + first, std::min(pageSize, all.size() - first));
  return jsonText(Json::object({{"total", all.size()},
                                {"from", first},
                                {"nodes", listOf(page, [&](const vm::fsm::Object* one) {
                                   return summaryOf(engine, *one);
                                 })}}));
}

std::string nodeView(vm::fsm::Engine& engine, const Sources& sources, const http::Fields& asked) {
  const vm::fsm::Symbols& symbols = engine.model().symbols;
  const vm::fsm::Object& object = engine.population().named(http::fieldOf(asked, "name"));
  Json view = summaryOf(engine, object);
  view["class"] = symbols[object.type->name];
  view["why"] = vm::fsm::explainState(engine, sources, object);
  view["cause"] = object.status > vm::fsm::Status::Ok
                      ? Json(engine.population().nameOf(host::causeOfStatus(object)))
                      : Json();
  Json actions = Json::array();
  for (const vm::fsm::Action& action : object.state->actions) {
    if (action.visibility > 0) actions.push_back(actionOf(symbols, action));
  }
  view["actions"] = std::move(actions);
  Json parameters = Json::object();
  for (std::size_t index = 0; index < object.type->parameters.size(); ++index)
    parameters[symbols[object.type->parameters[index].name]] =
        datumOf(object.peek().parameters[index]);
  view["parameters"] = std::move(parameters);
  // From the top down, each with its place among its siblings.
  std::vector<Json> path;
  for (const vm::fsm::Object* node = &object; node->parent != nullptr; node = node->parent) {
    const auto& siblings = node->parent->peek().children;
    path.insert(path.begin(),
                Json::object({{"name", engine.population().nameOf(*node->parent)},
                              {"index", std::find(siblings.begin(), siblings.end(), node) -
                                            siblings.begin()}}));
  }
  view["path"] = std::move(path);
  return jsonText(view);
}

std::string searchView(vm::fsm::Engine& engine, const http::Fields& asked) {
  const std::string text = toUpper(http::fieldOf(asked, "text"));
  const bool isPattern = text.find('*') != std::string::npos;
  const vm::fsm::Symbol state = engine.model().symbols.find(text);
  Json nodes = Json::array();
  std::size_t total = 0;
  for (const vm::fsm::Object& object : engine.population().objects()) {
    const bool fits = isPattern ? matchesPattern(object.name, text)
                                : object.name.find(text) != std::string_view::npos;
    if (!fits && object.state->name != state) continue;
    if (!engine.population().matches(object, "*")) continue;
    if (total++ < pageSize) nodes.push_back(summaryOf(engine, object));
  }
  return jsonText(Json::object({{"total", total}, {"from", 0}, {"nodes", std::move(nodes)}}));
}

}  // namespace tactus::tools
