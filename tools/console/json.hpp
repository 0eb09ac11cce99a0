// JSON as text, with every digit of each number.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <type_traits>

#include "base/text/json.hpp"

namespace tactus {

class Json {
 public:
  Json() = default;
  // NOLINTBEGIN(google-explicit-constructor): so that an object can be written as its fields
  Json(std::string_view words) : text(jsonText(words)) {}
  Json(const std::string& words) : text(jsonText(words)) {}
  Json(const char* words) : text(jsonText(words)) {}
  template <typename Number>
    requires std::is_arithmetic_v<Number>
  Json(Number number) : text(std::is_same_v<Number, bool> ? (number != 0 ? "true" : "false") : "") {
    if (text.empty()) appendJsonNumber(text, static_cast<double>(number));
  }
  // NOLINTEND(google-explicit-constructor)

  static Json list() { return written("[]"); }
  static Json object(std::initializer_list<std::pair<std::string_view, Json>> fields = {}) {
    Json made = written("{}");
    for (const auto& [name, value] : fields) made.set(name, value);
    return made;
  }
  template <typename Items, typename Describe>
  static Json listOf(const Items& items, Describe describe) {
    Json made = list();
    for (const auto& item : items) made.add(describe(item));
    return made;
  }
  static Json written(std::string json) {
    Json made;
    made.text = std::move(json);
    return made;
  }

  void add(const Json& item) {
    text.insert(text.size() - 1, (text.size() > 2 ? "," : "") + item.text);
  }
  void set(std::string_view name, const Json& value) {
    add(written(jsonText(name) + ':' + value.text));
  }

  std::string text = "null";
};

}  // namespace tactus
