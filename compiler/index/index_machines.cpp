#include <algorithm>
#include <array>
#include <map>
#include <optional>

#include "compiler/index/index.hpp"
#include "compiler/sml/load.hpp"

namespace tactus::compiler::index {
namespace {

using Line = sml::Statement::Kind;

class MachineWalker {
 public:
  explicit MachineWalker(Index& index) : index_(index) {}

  // Gives where the block ends.
  std::uint32_t walk(const std::vector<sml::Statement>& block, std::vector<Heading>& outline) {
    std::uint32_t end = 0;
    for (const sml::Statement& statement : block) {
      if (statement.kind == Line::Class || statement.kind == Line::Object)
        scope_ = statement.span.begin;
      const std::optional<Kind> declared = declaredBy(statement.kind);
      names(statement, declared);
      std::vector<Heading> children;
      end = std::max(statement.span.end, walk(statement.body, children));
      if (declared && statement.name.span.known())
        outline.push_back({*declared,
                           statement.name.text,
                           statement.name.span,
                           {statement.span.begin, end},
                           std::move(children)});
    }
    return end;
  }

 private:
  static std::optional<Kind> declaredBy(Line line) {
    static const std::map<Line, Kind> kinds = {
        {Line::Class, Kind::Class}, {Line::Object, Kind::Object}, {Line::Instance, Kind::Object},
        {Line::Node, Kind::Object}, {Line::Set, Kind::Set},       {Line::Union, Kind::Set},
        {Line::State, Kind::State}, {Line::Action, Kind::Action}, {Line::Function, Kind::Function}};
    const auto found = kinds.find(line);
    return found == kinds.end() ? std::nullopt : std::optional(found->second);
  }

  // A mirror goes by the name of what it mirrors.
  void add(Kind kind, const sml::Name& name, bool isOwn = false, bool defines = false) {
    if (!name.span.known() || name.text.empty()) return;
    const std::size_t prefix = name.text.find("::");
    index_.mentions.push_back(
        {name.indirect ? Kind::Parameter : kind,
         prefix == std::string::npos ? name.text : name.text.substr(prefix + 2), name.span,
         isOwn || name.indirect ? scope_ : 0, defines});
  }

  void target(const sml::Target& one) {
    constexpr std::array kinds = {Kind::Object, Kind::Set, Kind::Class, Kind::Class};
    add(kinds.at(static_cast<std::size_t>(one.kind)), one.name);
  }

  void operands(const std::vector<sml::Operand>& all) {
    for (const sml::Operand& operand : all) {
      add(Kind::Object, operand.owner);
      add(Kind::Parameter, operand.parameter, operand.owner.text.empty());
    }
  }

  void conditions(const std::vector<sml::Condition>& all) {
    for (const sml::Condition& condition : all) {
      target(condition.target);
      for (const sml::Name& state : condition.states) add(Kind::State, state);
      operands(condition.operands);
      conditions(condition.parts);
    }
  }

  void names(const sml::Statement& statement, std::optional<Kind> declared) {
    const Line line = statement.kind;
    if (declared) add(*declared, statement.name, line >= Line::State, true);
    if (line == Line::MoveTo || line == Line::Stay) add(Kind::State, statement.name, true);
    if (line == Line::Do) add(Kind::Action, statement.name, statement.targets.empty());
    if (line == Line::Call) add(Kind::Function, statement.name, true);
    if (line == Line::Assign) add(Kind::Parameter, statement.name, true);
    if (line == Line::Majority) add(Kind::Class, statement.name);
    add(Kind::Class, statement.className);
    Kind listed = line == Line::Majority ? Kind::State : Kind::Parameter;
    if (line == Line::Set || line == Line::Union)
      listed = line == Line::Set ? Kind::Object : Kind::Set;
    for (const sml::Name& name : statement.names) add(listed, name);
    for (const sml::ParameterSyntax& parameter : statement.parameters)
      add(Kind::Parameter, parameter.name, true, true);
    for (const sml::Target& one : statement.targets) target(one);
    operands(statement.operands);
    conditions(statement.condition);
  }

  Index& index_;
  std::uint32_t scope_ = 0;
};

}  // namespace

void addMachines(const sml::Loaded& loaded, Index& index) {
  for (const sml::File& file : loaded.files)
    MachineWalker(index).walk(file.declarations, index.outline);
}

}  // namespace tactus::compiler::index
