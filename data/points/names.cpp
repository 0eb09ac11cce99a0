#include "data/points/names.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/diagnostics/script_error.hpp"
#include "base/limits.hpp"
#include "base/text/utf8.hpp"

namespace tactus::data {

void checkName(std::string_view name, std::string_view what) {
  const auto isControl = [](char c) { return static_cast<unsigned char>(c) < ' '; };
  if (!name.empty() && name.size() <= limits::nameBytes && trim(name) == name && !isPattern(name) &&
      utf8::isValid(name) && std::none_of(name.begin(), name.end(), isControl))
    return;
  throw ScriptError(
      fmt::format("{} can't name a {}", excerpt(name), what),
      fmt::format("a name has 1 to {} bytes, without *, control characters, or blanks at its ends",
                  limits::nameBytes));
}

}  // namespace tactus::data
