#include "drivers/sim/yaml_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/system/text_file.hpp"
#include "base/text/comma_hint.hpp"
#include "base/text/encoding.hpp"
#include "base/text/lookalikes.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "base/text/utf8.hpp"
#include "base/time/durations.hpp"

namespace tactus::drivers::sim {
namespace {

bool isAbsent(const YAML::Node& node) { return !node.IsDefined() || node.IsNull(); }

// The first character, if it looks like a space or like nothing. To YAML it is a letter.
std::optional<Lookalike> oddSpaceAt(std::string_view text) {
  constexpr std::u32string_view spaces = U"\u00A0\u2002\u2003\u2007\u2009\u202F\u3000\u200B\u2060";
  if (utf8::validSequenceSize(text) < 2 ||
      spaces.find(utf8::decode(text)) == std::u32string_view::npos)
    return std::nullopt;
  return explainLookalike(utf8::decode(text));
}

// Finds such spaces, which text from a web page or a PDF has. Between words they would change the
// file's structure, and are refused. In a key, a question or unquoted text they get a warning.
class SpaceCheck {
 public:
  SpaceCheck(const SourceFile& source, Reporter& reporter) : source_(source), reporter_(reporter) {}

  void run() {
    for (std::size_t number = 1; number <= source_.lineCount(); ++number) {
      const std::string_view line = source_.line(number);
      const std::size_t indent = line.find_first_not_of(' ');
      if (blockIndent_ && indent > *blockIndent_) continue;
      blockIndent_.reset();
      isInWord_ = hasKey_ = hasWarned_ = false;
      for (std::size_t at = 0; at < line.size();) at += step(line, at);
    }
  }

 private:
  // Gives the number of bytes that it has dealt with.
  std::size_t step(std::string_view line, std::size_t at) {
    const std::string_view rest = line.substr(at);
    if (const auto odd = oddSpaceAt(rest)) return report(*odd, rest);
    if (quote_ != '\0') {
      if (quote_ == '"' ? rest[0] == '\\' : rest.starts_with("''")) return 2;
      if (rest[0] == quote_) quote_ = '\0';
      return 1;
    }
    if (rest[0] == '#' && (at == 0 || isSpace(line[at - 1]))) return rest.size();
    const bool endsWord = rest.size() == 1 || isSpace(rest[1]) || oddSpaceAt(rest.substr(1));
    if (rest[0] == ':' && endsWord && (!hasKey_ || depth_ > 0)) {
      isQuestion_ = line.substr(0, at).ends_with('q');
      hasKey_ = true;
      isInWord_ = false;
    } else if (!isInWord_ || (depth_ > 0 && std::string_view(",]}").find(rest[0]) != npos)) {
      beginToken(rest[0], endsWord, line);
    }
    return 1;
  }

  void beginToken(char first, bool standsAlone, std::string_view line) {
    isInWord_ = false;
    if (first == '"' || first == '\'') {
      quote_ = first;
    } else if (first == '[' || first == '{') {
      ++depth_;
    } else if (first == ']' || first == '}') {
      --depth_;
    } else if (first == '|' || first == '>') {
      blockIndent_ = line.find_first_not_of(" -");
    } else {
      isInWord_ = !isSpace(first) && first != ',' && (first != '-' || !standsAlone);
    }
  }

  std::size_t report(const Lookalike& odd, std::string_view rest) {
    const std::size_t size = utf8::validSequenceSize(rest);
    if (quote_ != '\0' && !isQuestion_) return size;
    const bool isText = quote_ != '\0' || isInWord_;
    if (isText && std::exchange(hasWarned_, true)) return size;
    const Place place = source_.place(source_.spanOf(rest.substr(0, size)));
    if (!isText) throw InputError(place, odd.message, odd.hint);
    reporter_.report(
        {Severity::Warning, place, odd.message + ", and counts as part of the text", odd.hint});
    return size;
  }

  static constexpr std::size_t npos = std::string_view::npos;

  const SourceFile& source_;
  Reporter& reporter_;
  std::optional<std::size_t> blockIndent_;  // of the key above a block of text
  char quote_ = '\0';
  int depth_ = 0;  // in brackets and braces
  bool isInWord_ = false;
  bool hasKey_ = false;
  bool isQuestion_ = false;
  bool hasWarned_ = false;
};

}  // namespace

YamlFile::YamlFile(const std::string& path, Reporter& reporter)
    : source_(path, readTextFile(path)), reporter_(reporter) {
  SpaceCheck(source_, reporter).run();
  try {
    root_ = YAML::Load(std::string(source_.text()));
  } catch (const YAML::Exception& error) {
    const Place place = placeOf(error.mark);
    std::string hint;
    if (place.lineText.find("?,") != std::string::npos ||
        place.lineText.find("?}") != std::string::npos)
      hint = "between braces, text with a ? needs quotes";
    if (place.lineText.find("“") != std::string::npos) hint = "“ is a typographic quote; write \"";
    if (place.lineText.find('\t') != std::string::npos)
      hint = "YAML is indented with spaces, never tabs";
    throw InputError(place, "this isn't valid YAML: " + error.msg, hint);
  }
  // The parser takes a tab in the indentation for part of the key, and so misplaces the line.
  for (std::size_t number = 1; number <= source_.lineCount(); ++number) {
    const std::string_view line = source_.line(number);
    const std::size_t tab = line.substr(0, line.find_first_not_of(" \t")).find('\t');
    if (tab == std::string_view::npos || trim(line).empty() || trim(line).starts_with('#'))
      continue;
    throw InputError(source_.place(source_.spanOf(line.substr(tab, 1))),
                     "this line is indented with a tab", "YAML is indented with spaces");
  }
}

Place YamlFile::placeOf(const YAML::Mark& mark) const {
  if (mark.is_null()) return {.file = path()};
  const std::string_view line =
      source_.line(std::min<std::size_t>(mark.line + 1, source_.lineCount()));
  return source_.place(
      source_.spanOf(line.substr(std::min<std::size_t>(mark.column, line.size()), 1)));
}

void YamlFile::refuse(const YAML::Node& at, std::string message, std::string hint) const {
  throw InputError(placeOf(at.IsDefined() ? at.Mark() : YAML::Mark::null_mark()),
                   std::move(message), std::move(hint));
}

std::vector<YamlFile::Entry> YamlFile::entries(const YAML::Node& map) const {
  std::vector<Entry> result;
  if (isAbsent(map)) return result;
  if (!map.IsMap()) refuse(map, "expected lines of the form `key: value` here");
  for (const auto& entry : map) result.push_back({keyText(entry.first), entry.second});
  return result;
}

std::vector<YAML::Node> YamlFile::items(const YAML::Node& list) const {
  if (isAbsent(list)) return {};
  if (!list.IsSequence()) refuse(list, "expected a list here", "start each item with `- `");
  return {list.begin(), list.end()};
}

void YamlFile::expectKeys(const YAML::Node& map,
                          std::initializer_list<std::string_view> known) const {
  if (!map.IsMap()) refuse(map, "expected lines of the form `key: value` here");
  for (const auto& entry : map) {
    const std::string key = keyText(entry.first);
    if (std::find(known.begin(), known.end(), key) != known.end()) continue;
    reporter_.report({Severity::Warning, placeOf(entry.first.Mark()),
                      fmt::format("the key {} means nothing here, and is ignored", key),
                      didYouMean(key, known)});
  }
}

YAML::Node YamlFile::required(const YAML::Node& map, const char* key) const {
  if (!map.IsMap() || !map[key].IsDefined())
    refuse(map, fmt::format("the key {} is missing here", key));
  return map[key];
}

// yaml-cpp forgets how a null was spelt, but not where. For a value that is left out it points at
// what comes next, which may be a key.
std::string YamlFile::spellingOfNull(const YAML::Node& node, bool isKey) const {
  if (node.Mark().is_null()) return {};
  std::string_view rest = source_.text();
  rest.remove_prefix(std::min<std::size_t>(node.Mark().pos, rest.size()));
  if (rest.starts_with('&'))
    rest = trim(rest.substr(std::min(rest.find_first_of(" \n"), rest.size())));
  const std::string_view word = rest.substr(0, rest.find_first_of(" \t\n,:]}"));
  const bool isNull = word == "~" || word == "null" || word == "Null" || word == "NULL";
  return isNull && trim(rest.substr(word.size())).starts_with(':') == isKey ? std::string(word)
                                                                            : "";
}

std::string YamlFile::keyText(const YAML::Node& key) const {
  return key.IsNull() ? spellingOfNull(key, true) : text(key);
}

std::string YamlFile::text(const YAML::Node& scalar) const {
  if (!scalar.IsDefined()) return {};
  if (scalar.IsNull()) return spellingOfNull(scalar, false);
  if (!scalar.IsScalar())
    refuse(scalar, "expected a single value here", "text that starts with { or [ needs quotes");
  // yaml-cpp writes the escapes \_ and \N as single bytes.
  std::string value = decodeLegacy(scalar.Scalar());
  // Only a plain scalar has the tag "?".
  if (scalar.Tag() == "?" && !value.empty()) {
    if (const auto lookalike = explainLookalike(utf8::decode(value)))
      refuse(scalar, lookalike->message, lookalike->hint);
  }
  return value;
}

double YamlFile::number(const YAML::Node& scalar) const {
  const std::string written = text(scalar);
  if (const auto value = parseDecimal(written); value && std::isfinite(*value)) return *value;
  refuse(scalar, fmt::format("{} is not a number", excerpt(written)),
         isDecimalComma(written, written.find(','))
             ? "it " + commaProblem(written) + "; " + commaHint(written)
             : "");
}

std::size_t YamlFile::count(const YAML::Node& scalar) const {
  const double value = number(scalar);
  if (!isWhole(value) || value < 0 || value > largestExactInteger)
    refuse(scalar, "expected a whole number, 0 or more");
  return static_cast<std::size_t>(value);
}

Nanoseconds YamlFile::duration(const YAML::Node& scalar) const {
  const auto seconds = parseDuration(text(scalar));
  if (!seconds || !isDuration(*seconds)) refuse(scalar, "expected a duration, such as 0.5 or 20ms");
  return fromSeconds(*seconds);
}

}  // namespace tactus::drivers::sim
