#include <algorithm>
#include <set>

#include "base/text/comma_hint.hpp"
#include "base/text/encoding.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "compiler/seq/checks/passes.hpp"
#include "compiler/seq/syntax/line_parser.hpp"

namespace tactus::compiler::seq {
namespace {

using ExpressionKind = Expression::Kind;

bool isLiteral(const Expression& value) {
  if (value.kind == ExpressionKind::List || value.kind == ExpressionKind::Map) {
    return std::all_of(value.operands.begin(), value.operands.end(), isLiteral);
  }
  return value.kind == ExpressionKind::Number || value.kind == ExpressionKind::Text;
}

// Only literals count, so that 2026-12-20 is a date and not a subtraction.
std::optional<Expression> parseLiteral(const std::string& written, Script& script) {
  if (equalIgnoringCase(written, "true") || equalIgnoringCase(written, "false")) {
    return Expression{.kind = ExpressionKind::Number,
                      .number = toLower(written[0]) == 't' ? 1.0 : 0.0};
  }
  Sources scratch;
  Diagnostics problems(scratch);
  const SourceFile& file = scratch.add("-D", std::string(trim(written)));
  std::optional<Expression> value = LineParser(script.texts).expression(file, problems);
  if (!value || problems.hasErrors() || !isLiteral(*value) ||
      value->span != file.spanOf(file.text())) {
    return std::nullopt;
  }
  // Nothing may point into the scratch file.
  std::span<Expression> whole(&*value, 1);
  forEachExpression(whole, [&script](Expression& part) {
    part.text = script.texts.emplace_back(part.text);
    part.span = {};
  });
  return value;
}

// The default says what kind of value is wanted: with a text default, 007 stays text.
void replaceDefault(Expression& preset, const Definition& definition, Script& script,
                    Diagnostics& out) {
  const std::string written = decodeLegacy(definition.value);
  const bool wantsText = preset.kind == ExpressionKind::Text || preset.kind == ExpressionKind::Fill;
  std::optional<Expression> value = parseLiteral(written, script);
  if (!value || (wantsText && value->kind != ExpressionKind::Text)) {
    value = Expression{.kind = ExpressionKind::Text, .text = script.texts.emplace_back(written)};
  }
  const bool typed = preset.kind == ExpressionKind::Number || preset.kind == ExpressionKind::List ||
                     preset.kind == ExpressionKind::Map;
  if (typed && value->kind != preset.kind) {
    const bool wantsNumber = preset.kind == ExpressionKind::Number;
    const char* container =
        preset.kind == ExpressionKind::List ? "a list such as [1, 2]" : "a map such as {a: 1}";
    out.error({}, "-D {}={}: {} needs {}", definition.name, abbreviate(written), definition.name,
              wantsNumber ? "a number" : container)
        .hint(wantsNumber && isDecimalComma(written, written.find(','))
                  ? "it " + commaProblem(written) + "; " + commaHint(written)
                  : "")
        .note(preset.span, "as its default is one");
  }
  value->span = preset.span;
  preset = std::move(*value);
}

// A script may also just read the name, as long as it never sets it.
bool isOnlyRead(const Script& script, std::string_view name) {
  bool used = false;
  bool set = false;
  forEachStatement(script.main, [&](const Statement& statement) {
    forEachExpression(statement.operands, [&](const Expression& part) {
      if (part.kind != ExpressionKind::Variable || part.text != name) return;
      used = true;
      set = set || declares(statement, part);
    });
  });
  return used && !set;
}

void refuseUnknown(const Script& script, const std::string& name, Diagnostics& out) {
  std::vector<std::string> known;
  for (const Statement& statement : script.main) {
    if (statement.kind == Statement::Kind::Param && !statement.operands.empty()) {
      known.emplace_back(statement.operands[0].text);
    }
  }
  std::string hint = didYouMean(name, known);
  if (hint.empty() && !known.empty()) hint = "its parameters are " + join(known, ", ");
  out.error({}, "-D {}: the script has no PARAM {}", name, name)
      .hint(hint.empty() ? fmt::format("declare it with PARAM {} = default", name) : hint);
}

}  // namespace

void applyDefinitions(Script& script, const std::vector<Definition>& definitions,
                      Diagnostics& out) {
  std::set<std::string_view> applied;
  // The last of several values for one name wins.
  for (auto definition = definitions.rbegin(); definition != definitions.rend(); ++definition) {
    if (!applied.insert(definition->name).second) continue;
    bool declared = false;
    for (Statement& statement : script.main) {
      if (statement.kind != Statement::Kind::Param || statement.operands.empty() ||
          statement.operands[0].text != definition->name) {
        continue;
      }
      declared = true;
      if (!statement.broken) replaceDefault(statement.operands[1], *definition, script, out);
    }
    if (declared) continue;
    if (!isOnlyRead(script, definition->name)) {
      refuseUnknown(script, definition->name, out);
      continue;
    }
    Statement param{.kind = Statement::Kind::Param, .operands = std::vector<Expression>(2)};
    param.operands[0] = {.kind = ExpressionKind::Variable,
                         .text = script.texts.emplace_back(definition->name)};
    replaceDefault(param.operands[1], *definition, script, out);
    script.main.insert(script.main.begin(), std::move(param));
  }
}

}  // namespace tactus::compiler::seq
