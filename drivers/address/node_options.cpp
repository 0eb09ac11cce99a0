#include "drivers/address/node_options.hpp"

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::drivers {
namespace {

Setting withQuery(Setting group, std::string_view query, const Place& place) {
  for (const std::string_view option : split(query, "&")) {
    if (option.empty()) continue;
    const std::size_t equals = option.find('=');
    if (equals == std::string_view::npos)
      throw InputError(place, excerpt(option) + " has no value",
                       "options look like ?baud=9600&parity=even");
    Setting setting{Setting::Kind::Text, std::string(option.substr(0, equals)), place};
    setting.text = option.substr(equals + 1);
    if (const auto number = parseDecimal(setting.text)) {
      setting.kind = Setting::Kind::Number;
      setting.number = *number;
    } else if (setting.text == "true" || setting.text == "false") {
      setting.kind = Setting::Kind::Boolean;
      setting.number = setting.text == "true" ? 1 : 0;
    } else {
      setting.text = replaceAll(replaceAll(setting.text, "\\r", "\r"), "\\n", "\n");
    }
    std::erase_if(group.children, [&](const Setting& old) { return old.name == setting.name; });
    group.children.push_back(std::move(setting));
  }
  return group;
}

}  // namespace

NodeOptions::NodeOptions(Setting group, std::string_view query, const Place& placeOfQuery,
                         Reporter& warnings)
    : group_(withQuery(std::move(group), query, placeOfQuery)),
      warnings_(warnings),
      reader_(group_, *this) {}

std::optional<driver::Duration> NodeOptions::duration(const std::string& key) {
  const auto time = reader_.duration(key);
  return time ? std::optional(driver::Duration(*time)) : std::nullopt;
}

std::optional<std::size_t> NodeOptions::choice(const std::string& key,
                                               const std::vector<std::string>& names) {
  return reader_.choice(key, std::vector<std::string_view>(names.begin(), names.end()));
}

std::vector<driver::Settings*> NodeOptions::groups(const std::string& key) {
  const std::span<const Setting> listed = reader_.list(key);
  std::vector<driver::Settings*> all;
  all.reserve(listed.size());
  for (const Setting& group : listed)
    all.push_back(&children_.emplace_back(group, "", Place(), warnings_));
  return all;
}

void NodeOptions::refuse(const std::string& key, const std::string& why) {
  throw InputError(reader_.placeOf(key), why);
}

void NodeOptions::warnOfUnknownKeys() {
  reader_.warnOfUnknownKeys();
  for (NodeOptions& child : children_) child.warnOfUnknownKeys();
}

void NodeOptions::report(Diagnostic diagnostic) {
  if (diagnostic.severity == Severity::Error) throw InputError(std::move(diagnostic));
  warnings_.report(std::move(diagnostic));
}

}  // namespace tactus::drivers
