#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <memory>

#include "base/text/suggest.hpp"
#include "stdlib/topics.hpp"
#include "vm/fsm/explain.hpp"
#include "vm/fsm/hierarchy.hpp"
#include "vm/fsm/machines.hpp"
#include "vm/fsm/values.hpp"
#include "vm/tasks/withdrawals.hpp"
#include "vm/values/display.hpp"

namespace tactus::stdlib {
namespace {

using std::string_view;
using vm::fsm::Cause;
using vm::fsm::Engine;
using vm::fsm::none;
using Client = std::optional<string_view>;

Engine& engineOf(const vm::Call& call) { return vm::fsm::engineOf(call.core()); }
vm::fsm::Object& objectOf(const vm::Call& call, string_view name) {
  return engineOf(call).population().named(name);
}
vm::fsm::Symbol clientOf(const vm::Call& call, Client name) {
  const bool isOperator = call.task().role == vm::Task::Role::Operator;
  return engineOf(call).clients().intern(
      std::string(name.value_or(isOperator ? "the operator" : "the sequence")));
}

vm::Author cleanupOf(const vm::Call& call) {
  return {.isCleanup = vm::authorOf(call.task()).isCleanup};
}

void warn(const vm::Call& call, std::string message, std::string hint = {}) {
  engineOf(call).warn(call.span(), std::move(message), std::move(hint));
}

// A value that doesn't fit is refused here, where the script can still stop.
std::shared_ptr<const vm::fsm::Arguments> argumentsOf(
    const vm::Call& call, std::optional<vm::Value> given,
    const std::vector<vm::fsm::Parameter>& parameters) {
  if (!given) return nullptr;
  if (!given->isMap()) call.refuseArgument(2, "a map");
  const vm::fsm::Symbols& symbols = engineOf(call).model().symbols;
  auto arguments = std::make_shared<vm::fsm::Arguments>();
  given->map().forEach([&](vm::Value key, vm::Value value) {
    const std::string name = toUpper(vm::display(key));
    const std::uint32_t index = vm::fsm::indexOf(symbols.find(name), parameters);
    if (index == none) {
      Suggester suggester(name);
      for (const vm::fsm::Parameter& parameter : parameters)
        suggester.consider(symbols[parameter.name]);
      warn(call, fmt::format("there is no parameter {}, so it is ignored", name), suggester.hint());
      return;
    }
    const vm::fsm::Parameter& parameter = parameters[index];
    const auto datum = value.isNumber() || value.isText()
                           ? vm::fsm::convert(vm::fsm::toDatum(value), parameter.type)
                           : std::nullopt;
    if (!datum ||
        (parameter.type == vm::fsm::Type::Int && value.isNumber() && !isWhole(value.number()))) {
      throw ScriptError(fmt::format("{}: the parameter {} is of type {}, but gets {}", call.name(),
                                    name, vm::fsm::nameOf(parameter.type), vm::describe(value)));
    }
    arguments->emplace_back(parameter.name, *datum);
  });
  return arguments;
}

void submit(const vm::Call& call, vm::fsm::Object& target, vm::fsm::Symbol action,
            vm::fsm::Symbol client, std::shared_ptr<const vm::fsm::Arguments> arguments) {
  Engine& engine = engineOf(call);
  if (const std::string refusal = vm::fsm::admit(engine, target, action, client);
      !refusal.empty()) {
    throw ScriptError(fmt::format("the command {} for {} was refused: {}",
                                  engine.model().symbols[action],
                                  engine.population().nameOf(target), refusal));
  }
  // What a device tells other objects is its own decision, and may be how it stops them.
  const vm::Author author =
      call.task().device != nullptr ? cleanupOf(call) : vm::authorOf(call.task());
  engine.submit(target,
                {.kind = Cause::Kind::Command,
                 .action = action,
                 .client = client,
                 .at = call.span(),
                 .author = author},
                std::move(arguments));
}

void send(const vm::Call& call, vm::fsm::Object& target, string_view written,
          std::optional<vm::Value> given, Client client) {
  const vm::fsm::Symbols& symbols = engineOf(call).model().symbols;
  const vm::fsm::Symbol action = symbols.find(toUpper(written));
  // The state that it will meet isn't known yet, so the parameters of all states count.
  std::vector<vm::fsm::Parameter> parameters;
  bool offered = false;
  for (const vm::fsm::State& state : target.type->states) {
    const vm::fsm::Action* one = state.action(action);
    offered = offered || one != nullptr;
    if (one != nullptr && given)
      parameters.insert(parameters.end(), one->parameters.begin(), one->parameters.end());
  }
  if (offered) {
    submit(call, target, action, clientOf(call, client), argumentsOf(call, given, parameters));
    return;
  }
  Suggester suggester(written);
  for (const vm::fsm::State& state : target.type->states) {
    for (const vm::fsm::Action& other : state.actions) suggester.consider(symbols[other.name]);
  }
  warn(call,
       fmt::format("the command {} was dropped by {}: none of its states has such an action",
                   toUpper(written), engineOf(call).population().nameOf(target)),
       suggester.hint());
}

vm::fsm::Object& ownObject(const vm::Call& call, string_view name) {
  vm::fsm::Object& object = objectOf(call, name);
  if (object.isRemote)
    throw ScriptError(fmt::format("{} is for this host's objects, but {} runs on another",
                                  call.name(), object.name));
  return object;
}

void setState(const vm::Call& call, vm::fsm::Object& object, string_view written,
              std::optional<vm::Value> values) {
  Engine& engine = engineOf(call);
  const vm::fsm::Class& type = *object.type;
  if (!type.associated || object.peek().original != nullptr) {
    throw ScriptError(
        fmt::format("SETSTATE reports for a device, but {} {}", engine.population().nameOf(object),
                    type.associated ? "mirrors an object that is loaded" : "is a logical object"),
        "SEND it a command");
  }
  const vm::fsm::State* state = type.state(engine.model().symbols.find(toUpper(written)));
  if (state == nullptr || state == &type.states[type.initialState]) {
    state = &type.states[type.undeclaredState];
    Suggester suggester(written);
    for (const vm::fsm::State& other : type.states)
      suggester.consider(engine.model().symbols[other.name]);
    warn(call,
         fmt::format("the state {} isn't declared, so {} goes to {}", abbreviate(toUpper(written)),
                     engine.population().nameOf(object), engine.model().symbols[state->name]),
         suggester.hint());
  }
  engine.report(object, *state,
                {.kind = Cause::Kind::Report, .at = call.span(), .author = cleanupOf(call)},
                argumentsOf(call, values, type.parameters));
}

// In files that JCOP generated, a control unit's mode object does the including.
void tellModeObject(const vm::Call& call, const vm::fsm::Object& unit, const char* action,
                    vm::fsm::Symbol client) {
  Engine& engine = engineOf(call);
  vm::fsm::Object* modeObject =
      engine.population().findObject(unit.type->domain, std::string(unit.name) + "_FWM");
  const vm::fsm::Symbols& symbols = engine.model().symbols;
  if (modeObject == nullptr || symbols.find(action) == none) return;
  submit(call, *modeObject, symbols.find(action), client,
         std::make_shared<vm::fsm::Arguments>(
             vm::fsm::Arguments{{symbols.find("OWNER"), engine.clients()[client]}}));
}

const vm::fsm::State& stateOf(const vm::fsm::Object& object) {
  return object.reportedState != nullptr ? *object.reportedState : *object.state;
}

vm::Value causeOf(const vm::Call& call, const vm::fsm::Object& object) {
  constexpr std::array kinds = {"start", "command", "rule", "timer", "report", "death"};
  vm::Heap& heap = call.heap();
  Engine& engine = engineOf(call);
  const Cause& cause = object.cause;
  const Place place = call.program().sources.place(cause.at);
  return heap.map(
      {{"kind", heap.text(kinds[static_cast<std::size_t>(cause.kind)])},
       {"action", heap.text(cause.action == none ? "" : engine.model().symbols[cause.action])},
       {"object", heap.text(cause.by == nullptr ? "" : engine.population().nameOf(*cause.by))},
       {"file", heap.text(place.file)},
       {"line", vm::Value(static_cast<double>(place.line))}});
}

vm::Value inspect(const vm::Call& call, const vm::fsm::Object& object) {
  vm::Heap& heap = call.heap();
  Engine& engine = engineOf(call);
  const vm::fsm::Symbols& symbols = engine.model().symbols;
  std::vector<vm::Value> actions;
  std::vector<vm::Value> visible;
  for (const vm::fsm::Action& action : stateOf(object).actions) {
    actions.push_back(heap.text(symbols[action.name]));
    if (action.visibility > 0) visible.push_back(actions.back());
  }
  std::vector<vm::Value> children;
  for (const vm::fsm::Object* child : object.peek().children)
    children.push_back(heap.text(engine.population().nameOf(*child)));
  const vm::Value parameters = heap.map();
  for (std::size_t index = 0; index < object.type->parameters.size(); ++index) {
    heap.set(parameters.map(), heap.text(symbols[object.type->parameters[index].name]),
             vm::fsm::toValue(heap, object.peek().parameters[index]));
  }
  const vm::fsm::Object* taken = vm::fsm::takenAt(object);
  return heap.map(
      {{"name", heap.text(engine.population().nameOf(object))},
       {"class", heap.text(symbols[object.type->name])},
       {"state", heap.text(symbols[stateOf(object).name])},
       {"status", heap.text(vm::fsm::statusNames[static_cast<std::size_t>(object.status)])},
       {"busy", vm::Value::truth(object.busy)},
       {"since", vm::Value(toSeconds(object.since))},
       {"cause", causeOf(call, object)},
       {"parameters", parameters},
       {"actions", heap.list(actions)},
       {"visible", heap.list(visible)},
       {"color", heap.text(stateOf(object).color)},
       {"panel", heap.text(object.type->panel)},
       {"unit", heap.text(vm::fsm::unitNames[static_cast<std::size_t>(object.unit)])},
       {"mode", heap.text(vm::fsm::modeNames[static_cast<std::size_t>(object.mode)])},
       {"owner", heap.text(taken == nullptr ? "" : engine.clients()[taken->peek().owner])},
       {"children", heap.list(children)}});
}

void addQuestions(vm::Builtins& builtins) {
  builtins
      .add("STATE(object)",
           "Its state, in upper case. Names of objects, actions and states ignore case.",
           [](vm::Call& call, string_view name) -> string_view {
             return engineOf(call).model().symbols[stateOf(objectOf(call, name)).name];
           })
      .namesObject();
  builtins
      .add("STATUS(object)",
           "The worst of its own status and its counted children's: `UNINITIALIZED`, `OK`, "
           "`WARNING`, `ERROR` or `FATAL`.",
           [](vm::Call& call, string_view name) {
             return vm::fsm::statusNames[static_cast<std::size_t>(objectOf(call, name).status)];
           })
      .namesObject();
  builtins
      .add("WHY(object)",
           "Text that says what moved it to its state and when, with a further line for each child "
           "that led to it.",
           [](vm::Call& call, string_view name) {
             return vm::fsm::explainState(engineOf(call), call.program().sources,
                                          objectOf(call, name));
           })
      .namesObject();
  builtins
      .add("OBJECT(object)",
           "A map of `name`, `class`, `state`, `status`, `busy`, `since`, `cause` (with `kind`, "
           "`action`, `object`, `file` and `line`), "
           "`parameters`, `actions` and `visible` actions of its state, `color`, `panel`, `unit`, "
           "`mode`, `owner` and `children`.",
           [](vm::Call& call, string_view name) { return inspect(call, objectOf(call, name)); })
      .namesObject();
  builtins.add("OBJECTS(pattern)", "The names of the objects that match; `*` stands for any text.",
               [](vm::Call& call, string_view pattern) {
                 vm::fsm::Population& population = engineOf(call).population();
                 std::vector<vm::Value> names;
                 for (const vm::fsm::Object& object : population.objects()) {
                   if (population.matches(object, pattern))
                     names.push_back(call.heap().text(population.nameOf(object)));
                 }
                 return names;
               });
}

}  // namespace

void addMachines(vm::Builtins& builtins) {
  builtins.beginTopic("State machines");
  builtins
      .add("SEND(object, action [, parameters [, client]])",
           "Queues a command, with a map of its parameters, and doesn't wait. It is an error if "
           "another client has taken the object.",
           [](vm::Call& call, string_view name, string_view action,
              std::optional<vm::Value> parameters,
              Client client) { send(call, objectOf(call, name), action, parameters, client); })
      .namesObject();
  builtins.add(
      "SETTLE()", "Waits until no machine can go on without time passing or a device answering.",
      [](vm::Call& call) {
        call.core().whenSettled([done = call.suspend()] { done([] { return vm::Value(); }); });
      });
  addQuestions(builtins);
  builtins
      .add(
          "SETSTATE(object, state [, parameters])",
          "Reports the state of an associated object, as its device would.",
          [](vm::Call& call, string_view name, string_view state, std::optional<vm::Value> values) {
            setState(call, ownObject(call, name), state, values);
          })
      .namesObject();
  builtins
      .add("SETSTATUS(object, status)", "Sets its own status.",
           [](vm::Call& call, string_view name, vm::Value) {
             vm::fsm::setStatus(ownObject(call, name),
                                static_cast<vm::fsm::Status>(call.choice(1, vm::fsm::statusNames)));
           })
      .namesObject();
  builtins
      .add("SETMODE(node, mode [, client])",
           "Makes a node `included`, `excluded`, `manual` or `ignored` for its parent.",
           [](vm::Call& call, string_view name, vm::Value, Client client) {
             vm::fsm::setMode(engineOf(call), objectOf(call, name),
                              static_cast<vm::fsm::Mode>(call.choice(1, vm::fsm::modeNames)),
                              clientOf(call, client));
           })
      .namesObject();
  builtins
      .add("TAKE(node [, client])",
           "Reserves a node, and what its commands reach, for a client. Unless one is named, that "
           "is `\"the sequence\"`, or at the prompt `\"the operator\"`.",
           [](vm::Call& call, string_view name, Client client) {
             vm::fsm::take(engineOf(call), objectOf(call, name), clientOf(call, client));
             tellModeObject(call, objectOf(call, name), "TAKE", clientOf(call, client));
           })
      .namesObject();
  builtins
      .add("RELEASE(node [, client])", "Undoes `TAKE`. Modes stay as they are.",
           [](vm::Call& call, string_view name, Client client) {
             vm::fsm::release(engineOf(call), objectOf(call, name), clientOf(call, client));
             tellModeObject(call, objectOf(call, name), "RELEASE", clientOf(call, client));
           })
      .namesObject();
}

}  // namespace tactus::stdlib
