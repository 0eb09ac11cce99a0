#include "compiler/format/format.hpp"

#include <algorithm>

#include "base/text/utf8.hpp"
#include "compiler/input/machine_files.hpp"

namespace tactus::compiler {

std::string withComment(std::string code, std::string_view line, std::string_view comment) {
  if (comment.empty()) return code;
  const std::size_t column = utf8::length({line.begin(), comment.begin()});
  code.append(std::max(column, utf8::length(code) + 1) - utf8::length(code), ' ');
  return code.append(comment);
}

std::optional<std::string> formatted(const SourceFile& file, Diagnostics& out) {
  std::vector<std::string> lines =
      sml::isStateMachineFile(file.path()) ? formatMachines(file, out) : formatScript(file, out);
  if (out.hasErrors()) return std::nullopt;
  while (!lines.empty() && lines.back().empty()) lines.pop_back();
  std::string text;
  for (const std::string& line : lines) text.append(line) += '\n';
  return text;
}

}  // namespace tactus::compiler
