#include "vm/interpreter/fill.hpp"

#include <fmt/core.h>

#include <utility>

#include "vm/values/display.hpp"

namespace tactus::vm {
namespace {

void appendToCommand(const Site& site, Slot slot, Value value, Display& command) {
  const auto refuse = [&](std::string_view problem) {
    throw ScriptError(fmt::format("nothing was sent, because {}: {}", problem, site.explain(slot)));
  };
  if (value.isList() || value.isMap()) refuse("a command can't hold a map or a list of lists");
  if (value.isText() && value.text().view().find_first_of("\r\n") != std::string_view::npos) {
    refuse("a command can't hold a line break");
  }
  command.append(value);
  if (command.holdsNonFinite) refuse("a command can't hold NaN or an infinite value");
}

}  // namespace

Value fillText(const Site& site) {
  const Instruction& code = site.instruction();
  Display filled;
  for (std::uint32_t piece = 0; piece < code.c; ++piece)
    filled.append(site[registerAfter(code.b, piece)]);
  return site.heap().text(filled.text, filled.holdsNonFinite);
}

Value fillCommand(const Site& site) {
  const Instruction& code = site.instruction();
  Display command;
  for (std::uint32_t piece = 0; piece < code.c; ++piece) {
    const Slot slot = registerAfter(code.b, piece);
    if (!site[slot].isList()) {
      appendToCommand(site, slot, site[slot], command);
      continue;
    }
    // SCPI separates the items of a list with commas.
    const char* separator = "";
    for (const Value item : site[slot].list().items()) {
      command.text += std::exchange(separator, ",");
      appendToCommand(site, slot, item, command);
    }
  }
  return site.heap().text(command.text);
}

}  // namespace tactus::vm
