#include "base/config/config_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/limits.hpp"
#include "base/system/text_file.hpp"
#include "base/text/comma_hint.hpp"
#include "base/text/lookalikes.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/text/utf8.hpp"
#include "base/time/durations.hpp"

namespace tactus::inline base {
namespace {

constexpr std::size_t mostFiles = 1000;

[[noreturn]] void refuse(const SourceFile& file, std::string_view part, std::string message,
                         std::string hint = {}) {
  throw InputError(file.place(file.spanOf(part)), std::move(message), std::move(hint));
}

std::size_t stringLength(const SourceFile& file, std::string_view rest) {
  std::size_t at = 1;
  while (at < rest.size() && rest[at] != '"' && rest[at] != '\n')
    at += rest[at] == '\\' && rest.substr(at + 1, 1) != "\n" ? 2 : 1;
  if (at < rest.size() && rest[at] == '"') return at + 1;
  const std::string_view text = rest.substr(0, at);
  if (text.find("”") != std::string_view::npos || text.find("“") != std::string_view::npos) {
    refuse(file, text, "this text ends with a typographic quote", "write a straight quote: \"");
  }
  refuse(file, text, "this text has no closing quote on its line",
         "to go on, close it and open another on the next line");
}

}  // namespace

ConfigText::ConfigText(const std::string& path) {
  addFile(path, 0);
  if (!open_.empty())
    throw InputError(open_.back().second,
                     fmt::format("this {} is never closed", open_.back().first));
  text_ += '\n';
}

Place ConfigText::origin(std::size_t line, std::string_view word) const {
  const auto [file, number] = origins_[std::clamp<std::size_t>(line, 1, origins_.size()) - 1];
  const std::string_view whole = file->line(number);
  std::size_t at = word.empty() ? std::string_view::npos : whole.find(word);
  // `name` must not be found in `moduleName`.
  while (at != std::string_view::npos && ((at > 0 && isWordCharacter(whole[at - 1])) ||
                                          wordLength(whole.substr(at), "-*") != word.size())) {
    at = whole.find(word, at + 1);
  }
  return file->place(
      file->spanOf(at == std::string_view::npos ? trim(whole) : whole.substr(at, word.size())));
}

void ConfigText::newLine(const SourceFile& file, std::string_view from) {
  if (!origins_.empty()) text_ += '\n';
  origins_.emplace_back(&file, file.lineOf(file.spanOf(from)));
}

void ConfigText::addFile(const std::string& path, std::size_t depth) {
  const SourceFile& file = files_.emplace_back(path, readTextFile(path));
  std::string_view rest = file.text();
  newLine(file, rest);
  while (!rest.empty()) {
    std::size_t size = 1;
    if (rest.starts_with('#') || rest.starts_with("//")) {
      size = std::min(rest.find('\n'), rest.size());
    } else if (rest.starts_with("/*")) {
      if (rest.find("*/", 2) == std::string_view::npos)
        refuse(file, rest.substr(0, 2), "this comment is never closed");
      size = rest.find("*/", 2) + 2;
      newLine(file, rest.substr(size));
    } else if (rest.front() == '\n') {
      newLine(file, rest.substr(1));
    } else if (isSpace(rest.front())) {
      text_ += ' ';
    } else {
      size = addToken(file, rest, depth);
    }
    rest.remove_prefix(size);
  }
}

std::size_t ConfigText::addToken(const SourceFile& file, std::string_view rest, std::size_t depth) {
  if (rest.starts_with("@include")) return addInclude(file, rest, depth);
  const bool isName = isLetter(rest.front()) || rest.front() == '*';
  if (!isName && rest.front() != '"' && decimalLength(rest) == 0) return addPunctuation(file, rest);
  lastComma_ = std::string::npos;
  if (!isName && rest.front() != '"') return addNumber(file, rest);
  const std::size_t size = isName ? wordLength(rest, "-*") : stringLength(file, rest);
  // libconfig would leak a text that stands where it expects none.
  const std::string_view before = trim(text_);
  const bool inList = !open_.empty() && open_.back().first != '{';
  const std::string_view mayPrecede = inList ? "(,\"" : "=:\"";
  if (!isName && (before.empty() || mayPrecede.find(before.back()) == std::string_view::npos)) {
    refuse(file, rest.substr(0, size),
           inList ? "expected a comma before this text" : "expected a name and = before this text");
  }
  text_ += rest.substr(0, size);
  return size;
}

// Every number becomes a float, which libconfig reads in full.
std::size_t ConfigText::addNumber(const SourceFile& file, std::string_view rest) {
  const std::size_t digits = decimalLength(rest);
  const std::string_view written = rest.substr(0, digits + wordLength(rest.substr(digits), "."));
  const bool inList = !open_.empty() && open_.back().first != '{';
  if (!inList && isDecimalComma(rest, written.size())) {
    std::size_t size = written.size();
    while (isDecimalComma(rest, size)) size += 1 + decimalLength(rest.substr(size + 1));
    const std::string_view whole = rest.substr(0, size);
    refuse(file, whole, fmt::format("{} {}", whole, commaProblem(whole)), commaHint(whole));
  }
  const std::string_view bare = written.substr(0, written.find_last_not_of('L') + 1);
  const bool hexadecimal = bare.starts_with("0x") || bare.starts_with("0X");
  const std::optional<double> number =
      hexadecimal ? parseWhole(bare.substr(2), 16) : parseDecimal(bare);
  if (!number || std::isinf(*number)) {
    refuse(file, written, fmt::format("{} is not a number", abbreviate(written)),
           fmt::format("text{} goes in quotes: \"{}\"",
                       parseDuration(written) ? ", or a duration with its unit," : "",
                       abbreviate(written)));
  }
  const std::string_view magnitude = bare.substr(isDigit(bare[0]) ? 0 : 1);
  if (std::all_of(magnitude.begin(), magnitude.end(), isDigit) && !bare.starts_with('.') &&
      !parseWhole(magnitude, 10)) {
    refuse(file, written,
           fmt::format("{} has more than the 53 bits that a number holds", abbreviate(written)),
           "write it as text, or with an exponent");
  }
  text_ += fmt::format("{:.16e}", *number);
  return written.size();
}

std::size_t ConfigText::addInclude(const SourceFile& file, std::string_view rest,
                                   std::size_t depth) {
  const std::size_t start =
      std::min(rest.find_first_not_of(" \t", std::string_view("@include").size()), rest.size());
  if (!rest.substr(start).starts_with('"'))
    refuse(file, rest.substr(0, start), "@include needs a file name in quotes");
  const std::string_view name = rest.substr(start, stringLength(file, rest.substr(start)));
  if (depth >= limits::nesting || files_.size() >= mostFiles) {
    refuse(file, name, "there are too many includes", "does a file include itself?");
  }
  try {
    addFile(pathBeside(file.path(), std::string(name.substr(1, name.size() - 2))), depth + 1);
  } catch (InputError& error) {
    if (error.diagnostic.place.file.empty()) error.diagnostic.place = file.place(file.spanOf(name));
    throw;
  }
  newLine(file, name);
  return start + name.size();
}

std::size_t ConfigText::addPunctuation(const SourceFile& file, std::string_view rest) {
  constexpr std::string_view openers = "([{";
  constexpr std::string_view closers = ")]}";
  const std::string_view character = rest.substr(0, utf8::validSequenceSize(rest));
  const char c = rest.front();
  if (const auto lookalike = explainLookalike(utf8::decode(rest)))
    refuse(file, character, lookalike->message, lookalike->hint);
  if (openers.find(c) != std::string_view::npos) {
    if (open_.size() >= limits::nesting)
      refuse(file, character,
             fmt::format("brackets are nested deeper than the limit of {}", limits::nesting));
    open_.emplace_back(c, file.place(file.spanOf(character)));
  } else if (closers.find(c) != std::string_view::npos) {
    if (open_.empty()) refuse(file, character, fmt::format("this {} closes nothing", c));
    const char expected = closers[openers.find(open_.back().first)];
    if (c != expected)
      refuse(file, character,
             fmt::format("expected {} here, to close the {} of line {}", expected,
                         open_.back().first, open_.back().second.line));
    open_.pop_back();
    if (lastComma_ != std::string::npos) text_[lastComma_] = ' ';
  } else if (std::string_view("=:;,").find(c) == std::string_view::npos) {
    refuse(file, character, fmt::format("the character {} has no meaning here", quote(character)),
           "text goes between double quotes");
  }
  lastComma_ = c == ',' ? text_.size() : std::string::npos;
  // A list may mix what an array may not.
  text_ += replaceAll(replaceAll(character, "[", "("), "]", ")");
  return 1;
}

}  // namespace tactus::inline base
