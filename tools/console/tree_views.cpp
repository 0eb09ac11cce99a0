// The state machines. A large tree is sent one page of one node's children at a time.
#include "base/text/strings.hpp"
#include "host/control/state_tree.hpp"
#include "host/host.hpp"
#include "tools/console/views.hpp"
#include "vm/fsm/explain.hpp"
#include "vm/fsm/hierarchy.hpp"
#include "vm/runtime/runtime.hpp"

namespace tactus {
namespace {

constexpr std::size_t pageSize = 100;

Json datumOf(const fsm::Datum& datum) {
  return std::visit([](const auto& value) { return Json(value); }, datum);
}

Json summaryOf(fsm::Engine& engine, const fsm::Object& object) {
  const std::string& state = engine.model().symbols[object.state->name];
  const fsm::Object* taken = takenAt(object);
  return Json::object(
      {{"name", engine.population().nameOf(object)},
       {"state", state},
       {"colour", colourNames[static_cast<std::size_t>(colourOf(*object.state, state))]},
       {"status", fsm::statusNames[static_cast<std::size_t>(object.status)]},
       {"busy", object.busy},
       {"mode", fsm::modeNames[static_cast<std::size_t>(object.mode)]},
       {"owner", taken == nullptr ? "" : engine.clients()[taken->peek().owner]},
       {"children", object.peek().children.size()}});
}

// The node whose own alarms or status make this one's status what it is.
const fsm::Object& causeOfStatus(const fsm::Object& top) {
  for (const fsm::Object* node = &top;;) {
    const auto& children = node->peek().children;
    const auto worst =
        std::find_if(children.begin(), children.end(), [&top](const fsm::Object* child) {
          return counts(child->mode) && child->status == top.status;
        });
    const bool isOwn = (!node->isRemote || node->cause.kind == fsm::Cause::Kind::Death) &&
                       std::max(node->ownStatus, node->alarmStatus) == top.status;
    if (worst == children.end() || isOwn) return *node;
    node = *worst;
  }
}

Json actionOf(const fsm::Symbols& symbols, const fsm::Action& action) {
  return Json::object(
      {{"name", symbols[action.name]},
       {"parameters", Json::listOf(action.parameters, [&](const fsm::Parameter& one) {
          return Json::object({{"name", symbols[one.name]}, {"default", datumOf(one.fallback())}});
        })}});
}

}  // namespace

Json treeView(Host& host, const http::Fields& asked) {
  fsm::Engine& engine = host.runtime().engine();
  const std::string name = http::fieldOf(asked, "node");
  std::vector<fsm::Object*> tops;
  if (name.empty()) {
    for (fsm::Object& object : engine.population().objects()) {
      if (object.parent == nullptr && engine.population().matches(object, "*"))
        tops.push_back(&object);
    }
  }
  const std::vector<fsm::Object*>& all =
      name.empty() ? tops : engine.population().named(name).peek().children;
  const std::size_t first = countIn(asked, "from", 0, all.size());
  const std::span page(all.data() + first, std::min(pageSize, all.size() - first));
  return Json::object({{"total", all.size()},
                       {"from", first},
                       {"nodes", Json::listOf(page, [&](const fsm::Object* one) {
                          return summaryOf(engine, *one);
                        })}});
}

Json nodeView(Host& host, const http::Fields& asked) {
  fsm::Engine& engine = host.runtime().engine();
  const fsm::Symbols& symbols = engine.model().symbols;
  const fsm::Object& object = engine.population().named(http::fieldOf(asked, "name"));
  Json view = summaryOf(engine, object);
  view.set("class", symbols[object.type->name]);
  view.set("why", explainState(engine, host.program().sources, object));
  view.set("cause", object.status > fsm::Status::Ok
                        ? Json(engine.population().nameOf(causeOfStatus(object)))
                        : Json());
  Json actions = Json::list();
  for (const fsm::Action& action : object.state->actions) {
    if (action.visibility > 0) actions.add(actionOf(symbols, action));
  }
  view.set("actions", actions);
  Json parameters = Json::object();
  for (std::size_t index = 0; index < object.type->parameters.size(); ++index)
    parameters.set(symbols[object.type->parameters[index].name],
                   datumOf(object.peek().parameters[index]));
  view.set("parameters", parameters);
  // From the top down, each with its place among its siblings.
  std::vector<Json> path;
  for (const fsm::Object* node = &object; node->parent != nullptr; node = node->parent) {
    const auto& siblings = node->parent->peek().children;
    path.insert(path.begin(),
                Json::object({{"name", engine.population().nameOf(*node->parent)},
                              {"index", std::find(siblings.begin(), siblings.end(), node) -
                                            siblings.begin()}}));
  }
  view.set("path", Json::listOf(path, std::identity()));
  return view;
}

Json searchView(Host& host, const http::Fields& asked) {
  fsm::Engine& engine = host.runtime().engine();
  const std::string text = toUpper(http::fieldOf(asked, "text"));
  const bool isPattern = text.find('*') != std::string::npos;
  const fsm::Symbol state = engine.model().symbols.find(text);
  Json nodes = Json::list();
  std::size_t total = 0;
  for (const fsm::Object& object : engine.population().objects()) {
    const bool fits = isPattern ? matchesPattern(object.name, text)
                                : object.name.find(text) != std::string_view::npos;
    if (!fits && object.state->name != state) continue;
    if (!engine.population().matches(object, "*")) continue;
    if (total++ < pageSize) nodes.add(summaryOf(engine, object));
  }
  return Json::object({{"total", total}, {"from", 0}, {"nodes", nodes}});
}

}  // namespace tactus
