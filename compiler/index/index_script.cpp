#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "base/system/text_file.hpp"
#include "base/text/strings.hpp"
#include "compiler/index/index.hpp"
#include "compiler/seq/syntax/syntax.hpp"
#include "vm/bytecode/names.hpp"

namespace tactus::compiler::index {
namespace {

using seq::Expression;
using seq::Statement;

constexpr std::uint32_t mainScope = 1;

class ScriptWalker {
 public:
  ScriptWalker(const seq::Script& script, const vm::Program& program, Index& index)
      : script_(script), program_(program), index_(index) {
    for (const Mention& mention : index.mentions) {
      if (mention.defines && (mention.kind == Kind::State || mention.kind == Kind::Action))
        machineWords_.emplace(mention.name, mention.kind);
    }
  }

  void walk(const std::vector<Statement>& block, std::uint32_t scope,
            std::vector<Heading>& outline) {
    for (const Statement& statement : block) {
      const bool isFunction = statement.kind == Statement::Kind::Function;
      const std::uint32_t inner = isFunction ? statement.span.begin + mainScope : scope;
      operands(statement, inner);
      std::optional<Heading> heading = headingOf(statement);
      walk(statement.body, inner, heading ? heading->children : outline);
      walk(statement.clauses, inner, outline);
      if (heading) outline.push_back(std::move(*heading));
    }
  }

 private:
  [[nodiscard]] std::optional<Heading> headingOf(const Statement& statement) const {
    const Span whole = statement.span.through(statement.closerSpan.known() ? statement.closerSpan
                                                                           : statement.span);
    if (statement.isHook())
      return Heading{Kind::Hook, std::string(program_.sources.text(statement.span)), statement.span,
                     whole};
    static const std::map<Statement::Kind, Kind> kinds = {
        {Statement::Kind::Function, Kind::Function},
        {Statement::Kind::Device, Kind::Device},
        {Statement::Kind::Param, Kind::Variable},
        {Statement::Kind::Label, Kind::Label}};
    const auto kind = kinds.find(statement.kind);
    if (kind == kinds.end() || statement.operands.empty() || statement.operands[0].text.empty())
      return std::nullopt;
    const Expression& name = statement.operands[0];
    return Heading{kind->second, std::string(name.text), name.span, whole};
  }

  void add(Kind kind, std::string_view name, Span span, std::uint32_t scope, bool defines) {
    if (span.known()) index_.mentions.push_back({kind, std::string(name), span, scope, defines});
  }

  void operands(const Statement& statement, std::uint32_t scope) {
    seq::forEachExpression(statement.operands, [&](const Expression& part) {
      const bool isFirst = &part == statement.operands.data();
      if (isFirst && statement.kind == Statement::Kind::Function) {
        add(Kind::Function, part.text, part.span, statement.span.begin, true);
      } else if (isFirst && (statement.kind == Statement::Kind::Label ||
                             statement.kind == Statement::Kind::Goto)) {
        add(Kind::Label, part.text, part.span, scope, statement.kind == Statement::Kind::Label);
      } else if (part.kind == Expression::Kind::Variable) {
        variable(part, scope, seq::declares(statement, part));
      } else if (part.kind == Expression::Kind::Call) {
        call(part);
      } else if (part.kind == Expression::Kind::Text) {
        text(part);
      }
    });
  }

  // The first line that sets a variable defines it.
  void variable(const Expression& part, std::uint32_t scope, bool isSet) {
    if (part.binding == Expression::global) scope = UINT32_MAX;
    add(Kind::Variable, part.text, nameIn(part), scope,
        isSet && set_.emplace(part.text, scope).second);
  }

  // Brackets and the $ belong to the expression.
  [[nodiscard]] Span nameIn(const Expression& part) const {
    const std::size_t offset = program_.sources.text(part.span).find(part.text);
    if (offset == std::string_view::npos) return {};
    const auto begin = static_cast<std::uint32_t>(part.span.begin + offset);
    return {begin, begin + static_cast<std::uint32_t>(part.text.size())};
  }

  void call(const Expression& part) {
    const Statement* definition = part.binding < script_.routines.size()
                                      ? script_.routines[part.binding].definition
                                      : nullptr;
    add(Kind::Function, part.text, nameIn(part), definition != nullptr ? definition->span.begin : 0,
        false);
  }

  void text(const Expression& part) {
    const std::string name = toUpper(part.text);
    for (const std::uint32_t object : vm::fsm::findDeclared(program_.machines(), name)) {
      const vm::fsm::ObjectDeclaration& declared = program_.machines().objects[object];
      add(Kind::Object, declared.name, part.span, 0, false);
      if (declared.parent != vm::fsm::none && nodes_.insert(object).second)
        add(Kind::Object, declared.name, declared.span, 0, true);
    }
    for (const Kind kind : {Kind::State, Kind::Action}) {
      if (machineWords_.contains({name, kind})) add(kind, name, part.span, 0, false);
    }
  }

  const seq::Script& script_;
  const vm::Program& program_;
  Index& index_;
  std::set<std::pair<std::string, Kind>> machineWords_;
  std::set<std::pair<std::string_view, std::uint32_t>> set_;
  std::set<std::uint32_t> nodes_;
};

}  // namespace

void addScript(const seq::Script& script, const vm::Program& program, Index& index) {
  ScriptWalker(script, program, index).walk(script.main, mainScope, index.outline);
}

}  // namespace tactus::compiler::index
