#include "vm/builtins/disassembler.hpp"

#include <fmt/core.h>

#include <array>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "vm/builtins/builtins.hpp"
#include "vm/bytecode/bytecode.hpp"

namespace tactus::vm {
namespace {

class Disassembler {
 public:
  Disassembler(const Program& program, const Builtins& builtins, const Function& function)
      : program_(program), builtins_(builtins), function_(function) {}

  [[nodiscard]] std::string listing() const {
    std::string out =
        fmt::format("{} ({}, {})\n", function_.name, counted(function_.parameterCount, "parameter"),
                    counted(function_.registerCount, "register"));
    std::string shownLine;
    for (std::size_t at = 0; at < function_.code.size(); ++at) {
      if (std::string line = sourceLine(function_.spans[at]); line != shownLine) {
        out += line;
        shownLine = std::move(line);
      }
      out += fmt::format("  {:4}  {}\n", at, instruction(function_.code[at]));
    }
    for (const Handler& handler : function_.handlers) out += guard(handler);
    return out;
  }

 private:
  [[nodiscard]] std::string sourceLine(Span span) const {
    const Place place = program_.sources.place(span);
    if (place.line == 0) return {};
    return fmt::format("  ; {}:{}  {}\n", place.file, place.line, abbreviate(trim(place.lineText)));
  }

  [[nodiscard]] std::string instruction(const Instruction& code) const {
    const OpInfo& info = infoOf(code.op);
    const std::array values = {code.a, code.b, code.c};
    std::vector<std::string> operands;
    for (std::size_t index = 0; index < values.size(); ++index) {
      if (info.roles[index] == Role::None) continue;
      operands.push_back(operand(info.roles[index], values[index], code.n));
    }
    return std::string(trim(fmt::format("{:17} {}", info.name, join(operands, ", "))));
  }

  [[nodiscard]] std::string operand(Role role, std::uint32_t value, unsigned arguments) const {
    switch (role) {
      case Role::Target:
        return fmt::format("-> {}", value);
      case Role::Count:
        return std::to_string(value);
      case Role::Function:
        return program_.functions[value].name;
      case Role::Table:
        return fmt::format("#{}", value);
      case Role::Builtin:
        return fmt::format("{}/{}", builtins_[value].name, arguments);
      default:
        return slot(value);
    }
  }

  [[nodiscard]] std::string slot(Slot which) const {
    const std::uint32_t index = indexOf(which);
    if (!isStatic(which)) {
      const bool named = index < function_.locals.size();
      return fmt::format("r{}{}", index, named ? ":" + function_.locals[index].name : "");
    }
    const Static& entry = program_.statics[index];
    if (entry.kind == Static::Kind::Global) return "$" + entry.text;
    return entry.kind == Static::Kind::Number ? formatNumber(entry.number) : excerpt(entry.text);
  }

  static std::string guard(const Handler& handler) {
    const std::string range = fmt::format("{}..{}", handler.begin, handler.end - 1);
    if (handler.kind == Handler::Kind::Cleanup) return fmt::format("  cleanup {}\n", range);
    return fmt::format("  {} {} -> {}\n",
                       handler.kind == Handler::Kind::Catch ? "catch" : "finally", range,
                       handler.target);
  }

  const Program& program_;
  const Builtins& builtins_;
  const Function& function_;
};

}  // namespace

std::string disassemble(const Program& program, const Builtins& builtins) {
  std::vector<std::string> listings;
  program.functions.forEach([&](const Function& function) {
    listings.push_back(Disassembler(program, builtins, function).listing());
  });
  return join(listings, "\n");
}

}  // namespace tactus::vm
