#include <algorithm>

#include "base/diagnostics/diagnostics.hpp"
#include "base/text/strings.hpp"
#include "base/text/utf8.hpp"

namespace tactus::inline base {
namespace {

constexpr std::size_t shownColumns = 160;

std::string paint(std::string_view text, std::string_view style, bool colour) {
  return colour ? fmt::format("\x1B[{}m{}\x1B[0m", style, text) : std::string(text);
}

// A tab takes one column, so that the caret lines up; other controls could upset the terminal.
std::string printable(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (static_cast<unsigned char>(c) < ' ' || c == '\x7F') c = ' ';
  }
  return result;
}

std::string sourceLines(const Place& place, bool colour) {
  if (place.lineText.empty()) return {};
  std::string_view line = place.lineText;
  std::size_t caret = place.column > 0 ? place.column - 1 : 0;
  std::string shown;
  if (caret > shownColumns * 3 / 4) {
    const std::size_t cut = caret - (shownColumns / 2);
    line.remove_prefix(utf8::offsetOf(line, cut));
    caret -= cut - 1;
    shown = "…";
  }
  shown += printable(abbreviate(line, shownColumns));
  std::string out = fmt::format("{:5} | {}\n", place.line, shown);
  if (place.column == 0) return out;
  const std::size_t width = std::clamp<std::size_t>(place.width, 1, shownColumns - caret);
  return out + fmt::format("{:{}} | {}{}\n", "",
                           std::max<std::size_t>(5, std::to_string(place.line).size()),
                           std::string(caret, ' '),
                           paint("^" + std::string(width - 1, '~'), "1;32", colour));
}

std::string block(Severity severity, const Place& place, std::string_view message, bool colour) {
  std::string where = place.file.empty() ? "tactus" : place.file;
  if (place.line > 0) where += fmt::format(":{}", place.line);
  if (place.column > 0) where += fmt::format(":{}", place.column);
  std::string label = paint("note:", "1;36", colour);
  if (severity == Severity::Warning) label = paint("warning:", "1;35", colour);
  if (severity == Severity::Error) label = paint("error:", "1;31", colour);
  return fmt::format("{} {} {}\n{}", paint(where + ":", "1", colour), label, printable(message),
                     sourceLines(place, colour));
}

}  // namespace

std::string render(const Diagnostic& diagnostic, bool colour) {
  std::string out = block(diagnostic.severity, diagnostic.place, diagnostic.message, colour);
  if (!diagnostic.hint.empty()) {
    out += fmt::format("      {} {}\n", paint("help:", "1;32", colour), printable(diagnostic.hint));
  }
  for (const Note& note : diagnostic.notes)
    out += block(Severity::Note, note.place, note.message, colour);
  return out;
}

}  // namespace tactus::inline base
