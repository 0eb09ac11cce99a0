#include <algorithm>

#include "compiler/seq/passes.hpp"
#include "vm/builtins.hpp"
#include "vm/fsm/names.hpp"
#include "vm/node_command.hpp"
#include "vm/text/lookalikes.hpp"
#include "vm/text/strings.hpp"
#include "vm/text/utf8.hpp"

namespace tactus::seq {
namespace {

using Kind = Expression::Kind;

// The span of the first `part` in the source of `whole`, or all of it.
Span spanOfPart(const Expression& whole, std::string_view part, const Sources& sources) {
  const std::size_t at = sources.text(whole.span).find(part);
  if (at == std::string_view::npos) return whole.span;
  const auto begin = static_cast<std::uint32_t>(whole.span.begin + at);
  return {begin, begin + static_cast<std::uint32_t>(part.size())};
}

// An instrument would get these characters as they are, and most would ignore the command.
void checkCharacters(const Expression& command, std::string_view fixed, Diagnostics& out) {
  for (bool quoted = false; !fixed.empty(); fixed.remove_prefix(utf8::validSequenceSize(fixed))) {
    quoted = quoted != (fixed.front() == '"');
    if (quoted) continue;
    if (fixed.size() > 1 && isSpace(fixed[0]) && fixed[1] == '#' &&
        (fixed.size() == 2 || isSpace(fixed[2]))) {
      out.warning(spanOfPart(command, fixed.substr(1), out.sources()),
                  "this is sent as part of the command")
          .hint("# starts no comment in a command; put the comment on a line of its own");
      return;
    }
    if (static_cast<unsigned char>(fixed.front()) < 0x80) continue;
    if (const auto lookalike = explainLookalike(utf8::decode(fixed))) {
      const Span at =
          spanOfPart(command, fixed.substr(0, utf8::validSequenceSize(fixed)), out.sources());
      out.error(at, "{}", lookalike->message).hint(lookalike->hint);
      return;
    }
  }
}

// An associated object may get a device, and names of devices ignore case.
bool mayBeDevice(std::string_view name, const fsm::Model& model) {
  const std::vector<std::uint32_t> found = findDeclared(model, name);
  const std::uint32_t type = found.size() == 1 ? model.objects[found[0]].type : fsm::none;
  return model.createsObjects || (type != fsm::none && model.classes[type].associated);
}

void checkCommand(const Expression& command, const std::optional<std::vector<std::string>>& nodes,
                  const fsm::Model& model, Diagnostics& out) {
  const bool wholeIsFixed = command.kind == Kind::Text;
  if (!wholeIsFixed && (command.kind != Kind::Command || command.operands[0].kind != Kind::Text))
    return;
  std::string fixed(command.text);
  for (const Expression& piece : command.operands)
    fixed += piece.kind == Kind::Text ? piece.text : "$";
  checkCharacters(command, fixed, out);

  const auto parts = splitNodeCommand(wholeIsFixed ? command.text : command.operands[0].text);
  if (wholeIsFixed && (!parts || trim(parts->command).empty())) {
    out.error(command.span, "this needs a node and a command")
        .hint("the form is :NODE:COMMAND, as in :HV:OUTPUT ON");
  } else if (parts && nodes &&
             std::find(nodes->begin(), nodes->end(), parts->node) == nodes->end() &&
             !mayBeDevice(parts->node, model)) {
    out.error(spanOfPart(command, parts->node, out.sources()), "there is no node {}", parts->node)
        .hint(unknownNodeHint(parts->node, *nodes));
  }
}

}  // namespace

void checkCommands(Script& script, const Builtins& builtins,
                   const std::optional<std::vector<std::string>>& nodes, const fsm::Model& model,
                   Diagnostics& out) {
  forEachStatement(script.main, [&](Statement& statement) {
    if (statement.kind == Statement::Kind::Command)
      checkCommand(statement.operands[0], nodes, model, out);
    forEachExpression(statement.operands, [&](Expression& call) {
      if (call.kind != Kind::BuiltinCall || !builtins[call.binding].takesCommand ||
          call.operands.empty())
        return;
      Expression& question = call.operands[0];
      if (question.kind == Kind::Fill) question.kind = Kind::Command;
      checkCommand(question, nodes, model, out);
    });
  });
}

}  // namespace tactus::seq
