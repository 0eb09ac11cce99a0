// The script, its position and its variables.
#include "base/text/strings.hpp"
#include "host/control/control.hpp"
#include "host/control/position.hpp"
#include "host/editing/globals.hpp"
#include "host/editing/workspace.hpp"
#include "host/host.hpp"
#include "tools/console/json.hpp"
#include "tools/console/views.hpp"
#include "vm/values/display.hpp"
#include "vm/values/objects.hpp"

namespace tactus::tools {
namespace {

constexpr std::size_t mostScriptLines = 500;
constexpr std::size_t mostVariables = 500;
constexpr std::size_t mostItems = 12;

// Shows only the beginning of a large value, so that it costs no more than a small one.
void sketch(vm::Value value, std::string& text, int depth) {
  if (value.isText()) {
    text += excerpt(value.text().view().substr(0, 400));
  } else if (!value.isList() && !value.isMap()) {
    text += vm::display(value);
  } else {
    const std::size_t size = value.isList() ? value.list().size() : value.map().entries().size();
    const std::size_t shown = depth == 0 ? 0 : std::min(size, mostItems);
    text += value.isList() ? '[' : '{';
    for (std::size_t index = 0; index < shown; ++index) {
      if (value.isMap() && value.map().entries()[index].key.isUnset()) continue;
      if (text.back() != '[' && text.back() != '{') text += ", ";
      if (value.isMap()) text += abbreviate(vm::display(value.map().entries()[index].key)) + ": ";
      sketch(value.isList() ? value.list()[index] : value.map().entries()[index].value, text,
             depth - 1);
    }
    if (shown < size) text += " … " + std::to_string(size) + " in all";
    text += value.isList() ? ']' : '}';
  }
}

Json variablesOf(const std::vector<host::Global>& globals) {
  std::map<std::string_view, vm::Value> sorted;
  for (const auto& [name, value] :
       std::span(globals).first(std::min(globals.size(), mostVariables)))
    sorted[name] = value;
  Json variables = Json::object();
  for (const auto& [name, value] : sorted) {
    std::string text;
    sketch(value, text, 2);
    variables[std::string(name)] = text;
  }
  return variables;
}

}  // namespace

std::string sequenceView(host::Control& control, const http::Fields& asked) {
  host::Host& host = control.host();
  const std::size_t count = host.workspace().lineCount();
  const std::size_t next = host::nextLineIndex(host);
  const std::size_t first = countIn(asked, "from", next - (next % mostScriptLines), count);
  const Place now = host::placeInFocus(host);
  Json lines = Json::array();
  for (std::size_t index = first; index < std::min(count, first + mostScriptLines); ++index) {
    const host::Workspace::Line line = host.workspace().line(index);
    lines.push_back(Json::object({{"file", line.file},
                                  {"number", line.number},
                                  {"text", line.text},
                                  {"current", line.number == now.line && line.file == now.file}}));
  }
  return jsonText(Json::object({{"status", host::describeStatus(host)},
                                {"progress", control.progress()},
                                {"total", count},
                                {"from", first},
                                {"lines", std::move(lines)},
                                {"variables", variablesOf(host.globals())}}));
}

}  // namespace tactus::tools
