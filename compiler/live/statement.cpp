#include "compiler/live/statement.hpp"

#include <algorithm>
#include <utility>

#include "base/scpi/commands.hpp"
#include "compiler/live/editable_program.hpp"
#include "compiler/pipeline.hpp"
#include "compiler/seq/syntax/blocks.hpp"

namespace tactus::compiler::live {
namespace {

class StatementPipeline final : public Pipeline {
 public:
  StatementPipeline(EditableProgram& target, const SourceFile& file, VisibleVariables visible)
      : Pipeline(target.program, *target.statics, target.builtins, target.options),
        target_(target),
        file_(file) {
    options_.definitions.clear();
    script_.form = seq::Script::Form::Statement;
    script_.outsideGlobals = std::move(visible.globals);
    script_.outsideLocals = std::move(visible.locals);
    script_.outsideFunctions = callableFunctions(program_, Origin::Script);
    for (seq::OutsideFunction& function : callableFunctions(program_, Origin::Prompt))
      script_.outsideFunctions.push_back(std::move(function));
  }

  std::optional<CompiledStatement> run() {
    check();
    if (script_.complete) checkDefinitions();
    if (out_.hasErrors()) return std::nullopt;

    std::vector<std::string> identities = seq::identitiesOf(script_);
    // Only a named function is the same one when it is typed again.
    for (std::size_t index = 0; index < identities.size(); ++index) {
      if (index == 0 || identities[index].starts_with('@')) identities[index].clear();
    }
    assignNumbers(script_, identities, program_);
    const bool defines = script_.routines.size() > 1;
    if (!defines) target_.statics->beginLending();
    seq::Generated generated = generateScript();
    installFunctions(generated, identities);
    return CompiledStatement{.function = script_.numbers[0],
                             .lentStatics = target_.statics->endLending(),
                             .text = &file_,
                             .defines = defines,
                             .isQuestion = isQuestion_};
  }

 private:
  using Kind = seq::Statement::Kind;
  using Origin = vm::Function::Origin;

  void readText() override {
    if (!readExpression()) readStatements();
    // The parser is shared, and these texts must last only as long as the syntax tree.
    parsedTexts_ = std::exchange(target_.parsing.texts, {});
  }

  // A statement can't change the state machines.
  bool provideMachines() override { return true; }

  // False unless the text is one line that is no statement, but an expression.
  bool readExpression() {
    seq::LineParser& parser = target_.parsing.parser();
    Diagnostics asStatement(program_.sources);
    std::size_t line = 1;
    const auto first = parser.statement(file_, line, asStatement);
    if (!first || !first->broken || line <= file_.lineCount()) return false;
    Diagnostics asExpression(program_.sources);
    const auto expression = parser.expression(file_, asExpression);
    if (!expression || asExpression.hasErrors()) return false;
    script_.main.push_back(
        {.kind = Kind::Show, .span = expression->span, .operands = {*expression}});
    return true;
  }

  void readStatements() {
    loadScript({{file_.path(), ""}}, [this](const InputFile& input,
                                            const seq::TakeStatement& take) {
      target_.parsing.parser().statements(
          input.text ? file_ : program_.sources.addOnce(input.path, readInput(input)), out_, take);
    });
    for (const sml::Request& request : machineFiles_)
      out_.error(request.at, "state machines can't be included here").hint("use LOAD");
    showResult();
  }

  // The result of a lone call, and the answer to a lone question, are shown.
  void showResult() {
    if (script_.main.size() != 1 || script_.main[0].broken) return;
    seq::Statement& only = script_.main[0];
    isQuestion_ = only.kind == Kind::Command && isQuestion(program_.sources.text(only.span));
    if (isQuestion_) {
      only.operands = {{.kind = seq::Expression::Kind::Call,
                        .calls = true,
                        .span = only.span,
                        .text = "QUERY",
                        .operands = only.operands}};
    }
    if (isQuestion_ || only.kind == Kind::Call) only.kind = Kind::Show;
  }

  void checkDefinitions() {
    const auto own = callableFunctions(program_, Origin::Script);
    for (const seq::Statement& statement : script_.main) {
      if (statement.broken) continue;
      if (statement.kind == Kind::Device)
        out_.error(statement.span, "a DEVICE belongs in a file")
            .hint("write it into the script, and RELOAD");
      if (statement.kind != Kind::Function) continue;
      const seq::Expression& name = statement.operands[0];
      if (std::any_of(own.begin(), own.end(),
                      [&name](const auto& one) { return one.name == name.text; }))
        out_.error(name.span, "the script defines {}", name.text)
            .hint("edit it there, or use another name");
    }
  }

  // A function that is defined again replaces the last one of its name, also for its callers.
  void installFunctions(seq::Generated& generated, const std::vector<std::string>& identities) {
    vm::Functions& functions = program_.functions;
    const auto earlier = callableFunctions(program_, Origin::Prompt);
    for (std::size_t index = 0; index < identities.size(); ++index) {
      vm::Function& function = generated.functions[index];
      for (const seq::OutsideFunction& other : earlier) {
        if (!identities[index].empty() && other.name == function.name)
          functions[other.number].origin = Origin::Removed;
      }
      function.origin = index == 0 ? Origin::Statement : Origin::Prompt;
      if (index == 0) function.kind = vm::Function::Kind::Statement;
      function.identity = identities[index];
      functions.replace(script_.numbers[index], std::move(function));
    }
  }

  EditableProgram& target_;
  const SourceFile& file_;
  seq::TextPool parsedTexts_;
  bool isQuestion_ = false;
};

}  // namespace

std::optional<CompiledStatement> compileStatement(EditableProgram& target,
                                                  const std::string& origin,
                                                  const std::string& text, VisibleVariables visible,
                                                  Reporter& reporter) {
  const SourceFile& file = target.program.sources.add(origin, text);
  StatementPipeline pipeline(target, file, std::move(visible));
  std::optional<CompiledStatement> statement = pipeline.run();
  for (Diagnostic& diagnostic : pipeline.diagnostics().take())
    reporter.report(std::move(diagnostic));
  if (!statement) target.program.sources.remove(file);
  return statement;
}

void discardStatement(EditableProgram& target, const CompiledStatement& statement) {
  target.program.functions.remove(statement.function);
  target.statics->takeBack(statement.lentStatics);
  if (!statement.defines) target.program.sources.remove(*statement.text);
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
    if (line.kind >= seq::Statement::Kind::Done) --open;
    return true;
  });
  return open > 0 || parser.endsInBrackets(file);
}

}  // namespace tactus::compiler::live
