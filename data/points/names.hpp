// The names of points and streams, which ignore case.
#pragma once

#include <string>
#include <string_view>
#include <unordered_map>

#include "base/text/strings.hpp"

namespace tactus::data {

struct CaselessName {
  std::size_t operator()(std::string_view name) const {
    std::size_t hash = 0;
    for (const char c : name) hash = (hash * 31) + static_cast<unsigned char>(toUpper(c));
    return hash;
  }
  bool operator()(std::string_view a, std::string_view b) const {
    return a == b || equalIgnoringCase(a, b);
  }
};

// Each key is a view of its item's own name.
template <typename Item>
using NameIndex = std::unordered_map<std::string_view, Item*, CaselessName, CaselessName>;

inline bool isPattern(std::string_view name) { return name.find('*') != std::string_view::npos; }

// Throws ScriptError. `what` is "point" or "stream".
void checkName(std::string_view name, std::string_view what);

}  // namespace tactus::data
