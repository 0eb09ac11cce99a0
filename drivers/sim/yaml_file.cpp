#include "drivers/sim/yaml_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vm/text/durations.hpp"
#include "vm/text/encoding.hpp"
#include "vm/text/lookalikes.hpp"
#include "vm/text/numbers.hpp"
#include "vm/text/strings.hpp"
#include "vm/text/suggest.hpp"
#include "vm/text/text_file.hpp"
#include "vm/text/utf8.hpp"

namespace tactus::sim {
namespace {

bool isAbsent(const YAML::Node& node) { return !node.IsDefined() || node.IsNull(); }

}  // namespace

YamlFile::YamlFile(const std::string& path, Reporter& reporter)
    : source_(path, readTextFile(path)), reporter_(reporter) {
  try {
    root_ = YAML::Load(std::string(source_.text()));
  } catch (const YAML::Exception& error) {
    const Place place = placeOf(error.mark);
    std::string hint;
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
  for (const auto& entry : map) result.push_back({text(entry.first), entry.second});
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
    const std::string key = text(entry.first);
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

std::string YamlFile::text(const YAML::Node& scalar) const {
  if (isAbsent(scalar)) return {};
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
             ? "it has a decimal comma; write " + replaceAll(written, ",", ".")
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

}  // namespace tactus::sim
