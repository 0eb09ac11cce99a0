// What an operator types: compiled beside the script, with its variables and functions.
#include <algorithm>
#include <utility>

#include "base/scpi/commands.hpp"
#include "base/text/strings.hpp"
#include "compiler/seq/checks/passes.hpp"
#include "compiler/seq/load.hpp"
#include "compiler/seq/syntax/blocks.hpp"
#include "host/editing/store.hpp"
#include "vm/runtime/runtime.hpp"

namespace tactus {
namespace {

using seq::Expression;
using Kind = seq::Statement::Kind;
using Origin = Function::Origin;

// The result of a lone call, and the answer to a lone question, are shown.
void showResult(seq::Script& script, const Sources& sources) {
  if (script.main.size() != 1 || script.main[0].broken) return;
  seq::Statement& only = script.main[0];
  if (only.kind == Kind::Command && isQuestion(sources.text(only.span))) {
    only.operands = {{.kind = Expression::Kind::Call,
                      .calls = true,
                      .span = only.span,
                      .text = "QUERY",
                      .operands = only.operands}};
    only.kind = Kind::Call;
  }
  if (only.kind == Kind::Call) only.kind = Kind::Show;
}

void parse(live::Store& store, const SourceFile& file, seq::Script& script, Diagnostics& out) {
  seq::LineParser& parser = store.parsing.parser();
  Diagnostics asStatement(store.program.sources);
  std::size_t line = 1;
  const auto first = parser.statement(file, line, asStatement);
  if (first && first->broken && line > file.lineCount()) {
    Diagnostics asExpression(store.program.sources);
    auto expression = parser.expression(file, asExpression);
    if (expression && !asExpression.hasErrors()) {
      script.main.push_back(
          {.kind = Kind::Show, .span = expression->span, .operands = {*expression}});
      return;
    }
  }
  const auto read = [&](const InputFile& input, const seq::TakeStatement& take) {
    parser.statements(
        input.text ? file : store.program.sources.addOnce(input.path, readInput(input)), out, take);
  };
  std::vector<sml::Request> machineFiles;
  seq::load({{file.path(), ""}}, read, script, machineFiles, out);
  for (const sml::Request& request : machineFiles)
    out.error(request.at, "state machines can't be included here").hint("use LOAD");
  showResult(script, store.program.sources);
}

void checkDefinitions(const seq::Script& script, const Program& program, Diagnostics& out) {
  const auto own = live::callableFunctions(program, Origin::Script);
  for (const seq::Statement& statement : script.main) {
    if (statement.broken) continue;
    if (statement.kind == Kind::Device)
      out.error(statement.span, "a DEVICE belongs in a file")
          .hint("write it into the script, and RELOAD");
    if (statement.kind != Kind::Function) continue;
    const Expression& name = statement.operands[0];
    if (std::any_of(own.begin(), own.end(),
                    [&name](const auto& one) { return one.name == name.text; }))
      out.error(name.span, "the script defines {}", name.text)
          .hint("edit it there, or use another name");
  }
}

void describeOutside(live::Store& store, seq::Script& script) {
  const Program& program = store.program;
  script.outsideFunctions = live::callableFunctions(program, Origin::Script);
  for (auto& function : live::callableFunctions(program, Origin::Prompt))
    script.outsideFunctions.push_back(std::move(function));
  const Value* values = store.runtime->statics();
  for (std::size_t index = 0; index < program.statics.size(); ++index) {
    if (program.statics[index].kind == Static::Kind::Global && !values[index].isUnset())
      script.outsideGlobals.push_back(program.statics[index].text);
  }
}

// A function that is defined again replaces the last one of its name, also for its callers.
void installDefinitions(live::Store& store, seq::Script& script, seq::Generated& generated,
                        const std::vector<std::string>& identities) {
  Functions& functions = store.program.functions;
  const auto earlier = live::callableFunctions(store.program, Origin::Prompt);
  for (std::size_t index = 0; index < identities.size(); ++index) {
    Function& function = generated.functions[index];
    for (const seq::OutsideFunction& other : earlier) {
      if (!identities[index].empty() && other.name == function.name)
        functions[other.number].origin = Origin::Removed;
    }
    function.origin = index == 0 ? Origin::Statement : Origin::Prompt;
    if (index == 0) function.kind = Function::Kind::Statement;
    function.identity = identities[index];
    functions.replace(script.numbers[index], std::move(function));
  }
}

}  // namespace

std::optional<Workspace::Statement> Workspace::compileStatement(const std::string& origin,
                                                                const std::string& text,
                                                                std::vector<std::string> locals,
                                                                Reporter& reporter) {
  applyEdits();
  live::Store& store = *store_;
  Program& program = store.program;
  // A build that was refused can have left statics behind.
  store.runtime->adoptStatics({});
  const SourceFile& file = program.sources.add(origin, text);
  Diagnostics out(program.sources);
  seq::Script script{.form = seq::Script::Form::Statement, .outsideLocals = std::move(locals)};
  describeOutside(store, script);
  parse(store, file, script, out);
  const seq::TextPool texts = std::exchange(store.parsing.texts, {});

  CompileOptions options = store.options;
  options.definitions.clear();
  if (script.complete) {
    seq::checkScript(script, store.builtins, options, out);
    seq::checkNames(script, store.builtins, options, program.machines(), out);
    checkDefinitions(script, program, out);
  }
  for (Diagnostic& diagnostic : out.take()) reporter.report(std::move(diagnostic));
  if (out.hasErrors()) {
    program.sources.remove(file);
    return std::nullopt;
  }

  std::vector<std::string> identities = identitiesOf(script);
  for (std::size_t index = 0; index < identities.size(); ++index) {
    if (index == 0 || identities[index].starts_with('@')) identities[index].clear();
  }
  live::assignNumbers(script, identities, program);
  const bool defines = script.routines.size() > 1;
  if (!defines) store.statics->beginLending();
  seq::Generated generated = generate(script, store.builtins, program.sources, *store.statics);
  Statement statement{script.numbers[0], store.statics->endLending(), defines ? nullptr : &file};
  installDefinitions(store, script, generated, identities);
  store.runtime->adoptStatics(statement.lentStatics);
  store.revision += defines ? 1 : 0;
  return statement;
}

void Workspace::discard(const Statement& statement) {
  store_->program.functions.remove(statement.function);
  store_->statics->takeBack(statement.lentStatics);
  if (statement.text != nullptr) store_->program.sources.remove(*statement.text);
}

bool isUnfinished(const std::string& text) {
  Sources sources;
  Diagnostics out(sources);
  seq::TextPool texts;
  seq::LineParser parser(texts);
  const SourceFile& file = sources.add("", text);
  std::ptrdiff_t open = 0;
  parser.statements(file, out, [&open](const seq::Statement& line) {
    // An error in the very first line is shown at once.
    if (seq::opensBlock(line.kind) && (open > 0 || !line.broken)) ++open;
    if (line.kind >= Kind::Done) --open;
    return true;
  });
  return open > 0 || parser.endsInBrackets(file);
}

}  // namespace tactus
