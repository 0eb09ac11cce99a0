// Trees of JSON, for the console's answers. Only the console's .cpp files include this.
#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace tactus::tools {

using Json = nlohmann::ordered_json;

// Use this in place of dump(), which would lose infinities and bytes that aren't UTF-8.
std::string jsonText(const Json& tree);

template <typename Items, typename Describe>
Json listOf(const Items& items, Describe describe) {
  Json list = Json::array();
  for (const auto& item : items) list.push_back(describe(item));
  return list;
}

}  // namespace tactus::tools
