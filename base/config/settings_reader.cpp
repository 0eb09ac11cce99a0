#include "base/config/settings_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "base/time/durations.hpp"

namespace tactus::inline base {

using Kind = Setting::Kind;

SettingsReader::SettingsReader(const Setting& group, Reporter& reporter)
    : group_(group), reporter_(reporter) {
  if (group.kind != Kind::Group) refuse("", "expected a group here: { name = value; … }");
}

const Setting* SettingsReader::find(std::string_view key) {
  known_.emplace_back(key);
  const auto found = std::find_if(group_.children.begin(), group_.children.end(),
                                  [key](const Setting& s) { return s.name == key; });
  return found == group_.children.end() ? nullptr : &*found;
}

const Setting* SettingsReader::find(std::string_view key, Kind kind, std::string_view wanted) {
  const Setting* setting = find(key);
  if (setting == nullptr || setting->kind == kind) return setting;
  refuse(key, fmt::format("{} must be {}", key, wanted));
  return nullptr;
}

std::optional<std::string> SettingsReader::text(std::string_view key) {
  const Setting* setting = find(key, Kind::Text, "text in double quotes");
  return setting == nullptr ? std::nullopt : std::optional(setting->text);
}

std::optional<std::string> SettingsReader::requiredText(std::string_view key) {
  if (group_.kind == Kind::Group && find(key) == nullptr)
    refuse(key, fmt::format("this group needs a {}", key));
  return text(key);
}

std::optional<double> SettingsReader::number(std::string_view key) {
  const Setting* setting = find(key, Kind::Number, "a number, without quotes");
  return setting == nullptr ? std::nullopt : std::optional(setting->number);
}

std::optional<std::size_t> SettingsReader::whole(std::string_view key, std::size_t lowest,
                                                 std::size_t highest) {
  const auto value = number(key);
  if (!value) return std::nullopt;
  if (isWhole(*value) && *value >= static_cast<double>(lowest) &&
      *value <= static_cast<double>(highest))
    return static_cast<std::size_t>(*value);
  refuse(key, fmt::format("{} must be a whole number from {} to {}, not {}", key, lowest, highest,
                          formatNumber(*value)));
  return std::nullopt;
}

std::optional<bool> SettingsReader::flag(std::string_view key) {
  const Setting* setting = find(key, Kind::Boolean, "true or false");
  return setting == nullptr ? std::nullopt : std::optional(setting->number != 0);
}

std::optional<Nanoseconds> SettingsReader::duration(std::string_view key) {
  const Setting* setting = find(key);
  if (setting == nullptr) return std::nullopt;
  const double seconds =
      setting->kind == Kind::Number ? setting->number : parseDuration(setting->text).value_or(NAN);
  if (isDuration(seconds)) return fromSeconds(seconds);
  refuse(key, fmt::format("{} must be a duration, such as 0.02 or \"20ms\"", key));
  return std::nullopt;
}

std::span<const Setting> SettingsReader::list(std::string_view key) {
  const Setting* setting = find(key, Kind::List, "a list: ( { … }, { … } )");
  return setting == nullptr ? std::span<const Setting>() : setting->children;
}

std::vector<std::string> SettingsReader::texts(std::string_view key) {
  const Setting* setting = find(key);
  if (setting != nullptr && setting->kind == Kind::Text) return {setting->text};
  std::vector<std::string> all;
  for (const Setting& one : list(key)) {
    if (one.kind != Kind::Text) refuse(key, fmt::format("{} must hold texts", key));
    all.push_back(one.text);
  }
  return all;
}

std::optional<std::size_t> SettingsReader::choice(std::string_view key,
                                                  std::span<const std::string_view> names) {
  const auto given = text(key);
  if (!given) return std::nullopt;
  for (std::size_t index = 0; index < names.size(); ++index) {
    if (equalIgnoringCase(names[index], *given)) return index;
  }
  refuse(key, fmt::format("{} must be one of {}, not {}", key,
                          join({names.begin(), names.end()}, ", "), excerpt(*given)));
  return std::nullopt;
}

Place SettingsReader::placeOf(std::string_view key) const {
  for (const Setting& setting : group_.children) {
    if (setting.name == key) return setting.place;
  }
  return group_.place;
}

void SettingsReader::refuse(std::string_view key, std::string message, std::string hint) {
  reporter_.report({Severity::Error, placeOf(key), std::move(message), std::move(hint)});
}

void SettingsReader::warnOfUnknownKeys() {
  if (group_.kind != Kind::Group) return;
  for (const Setting& setting : group_.children) {
    if (std::find(known_.begin(), known_.end(), setting.name) != known_.end()) continue;
    Suggester nearest(setting.name, setting.name.size() + 20);
    for (const std::string_view key : known_) nearest.consider(key);
    std::string hint = didYouMean(setting.name, known_);
    if (hint.empty() && !nearest.best().empty())
      hint = "the nearest known one is " + nearest.best();
    reporter_.report({Severity::Warning, setting.place,
                      fmt::format("the setting {} is unknown, and is ignored", setting.name),
                      std::move(hint)});
  }
}

void SettingsReader::warnOfNearMisses() {
  for (const Setting& setting : group_.children) {
    Suggester suggester(setting.name, 1);
    for (const std::string_view key : known_) suggester.consider(key);
    if (suggester.best().empty() || suggester.best() == setting.name) continue;
    reporter_.report({Severity::Warning, setting.place,
                      fmt::format("the setting {} is only passed on", setting.name),
                      suggester.hint()});
  }
}

}  // namespace tactus::inline base
