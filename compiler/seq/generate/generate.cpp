#include "compiler/seq/generate/generate.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/seq/generate/routine_generator.hpp"
#include "compiler/seq/syntax/keywords.hpp"

namespace tactus::compiler::seq {
namespace {

using Kind = Statement::Kind;

std::optional<vm::Slot> constantOf(const Expression& value, StaticSlots& statics) {
  if (value.kind == Expression::Kind::Text) return statics.text(value.text);
  if (value.kind == Expression::Kind::Number) return statics.number(value.number);
  return std::nullopt;
}

vm::Function headerOf(const Routine& routine, const Sources& sources, StaticSlots& statics) {
  vm::Function function{.kind = vm::Function::Kind::Main,
                        .origin = vm::Function::Origin::Script,
                        .name = "main",
                        .parameterCount = routine.parameterCount,
                        .captures = routine.captures};
  for (const Routine::Local& local : routine.locals)
    function.locals.push_back({std::string(local.name), local.shared, local.inherited});
  const Statement* definition = routine.definition;
  if (definition == nullptr) return function;
  function.declaredAt = definition->span;
  if (definition->kind == Kind::Function) {
    function.kind = vm::Function::Kind::Named;
    function.name = definition->operands[0].text;
    return function;
  }
  function.kind = vm::Function::Kind::Hook;
  if (definition->kind == Kind::Branch) function.kind = vm::Function::Kind::Branch;
  if (definition->kind == Kind::Hold) function.kind = vm::Function::Kind::Interlock;
  function.name = fmt::format("{}@{}", definition->kind == Kind::Branch ? "branch" : "hook",
                              sources.lineOf(definition->span));
  if (definition->isHook()) function.trigger = constantOf(definition->operands[0], statics);
  return function;
}

vm::DeviceClass deviceClassOf(const Statement& device, const Script& script) {
  vm::DeviceClass type{std::string(device.operands[0].text), device.span};
  for (const Statement& function : device.body) {
    if (function.kind != Kind::Function) continue;
    if (const auto method = vm::DeviceClass::methodNamed(function.operands[0].text))
      type.methods[*method] = script.numbers[function.routine];
  }
  return type;
}

}  // namespace

std::vector<std::string> identitiesOf(const Script& script) {
  std::vector<std::string> identities;
  identities.reserve(script.routines.size());
  for (const Routine& routine : script.routines) {
    const Statement* definition = routine.definition;
    if (definition == nullptr) {
      identities.emplace_back("main");
    } else if (definition->kind == Kind::Function) {
      identities.push_back(
          fmt::format("{}/{}", definition->operands[0].text, routine.parameterCount));
    } else {
      // A line that becomes another kind of routine is a new one.
      identities.push_back(fmt::format("@{} {} {}", definition->line, keywordOf(definition->kind),
                                       static_cast<int>(definition->topic)));
    }
  }
  for (const Statement& device : script.main) {
    if (device.kind != Kind::Device || device.broken) continue;
    for (const Statement& method : device.body) {
      if (method.kind == Kind::Function)
        identities[method.routine].insert(0, std::string(device.operands[0].text) + ":");
    }
  }
  return identities;
}

Generated generate(const Script& script, const vm::Builtins& builtins, const Sources& sources,
                   StaticSlots& statics) {
  const bool marksLines =
      script.marksLines || script.form != Script::Form::Fixed ||
      std::any_of(script.routines.begin(), script.routines.end(), [](const Routine& routine) {
        return routine.definition != nullptr && routine.definition->kind == Kind::Hold;
      });
  Generated generated;
  generated.functions.reserve(script.routines.size());
  for (const Routine& routine : script.routines) {
    vm::Function& function = generated.functions.emplace_back(headerOf(routine, sources, statics));
    function.number = script.numbers[generated.functions.size() - 1];
    Emitter code(function, statics);
    generateRoutine(script, routine, marksLines, code, builtins, sources);
  }
  for (const Statement& statement : script.main) {
    if (statement.kind == Kind::Device)
      generated.deviceClasses.push_back(deviceClassOf(statement, script));
    if (statement.kind != Kind::Param) continue;
    generated.parameters.push_back(statics.global(statement.operands[0].text));
    if (const auto constant = constantOf(statement.operands[1], statics))
      generated.presets.emplace_back(statics.global(statement.operands[0].text), *constant);
  }
  return generated;
}

void install(Generated generated, vm::Program& program) {
  for (vm::Function& function : generated.functions) {
    const std::uint32_t number = function.number;
    program.functions.replace(number, std::move(function));
  }
  program.deviceClasses = std::move(generated.deviceClasses);
  program.presets = std::move(generated.presets);
  program.parameters = std::move(generated.parameters);
}

}  // namespace tactus::compiler::seq
