#include "base/text/format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <stdexcept>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::inline base {
namespace {

template <typename T>
std::string applySpec(std::string_view spec, T value, std::string_view what) {
  // Four digits in a row would ask for a field of any size; L would bring in the locale.
  const bool huge = std::search_n(spec.begin(), spec.end(), 4, true,
                                  [](char c, bool) { return isDigit(c); }) != spec.end();
  try {
    if (!huge && spec.find_first_of("{L") == std::string_view::npos) {
      return fmt::format(fmt::runtime(fmt::format("{{:{}}}", spec)), value);
    }
  } catch (const fmt::format_error&) {  // NOLINT(bugprone-empty-catch): reported below
  }
  throw std::invalid_argument(fmt::format("{{:{}}} is not a format for {}", spec, what));
}

}  // namespace

FormatPattern::FormatPattern(std::string_view pattern) : literals(1) {
  for (std::string_view rest = pattern; !rest.empty();) {
    const bool doubled = rest.starts_with("{{") || rest.starts_with("}}");
    if (doubled || (rest.front() != '{' && rest.front() != '}')) {
      literals.back() += rest.front();
      rest.remove_prefix(doubled ? 2 : 1);
      continue;
    }
    const std::size_t close = rest.find('}');
    if (close == 0 || close == std::string_view::npos) {
      throw std::invalid_argument(fmt::format(
          "{} has a brace without its partner; double it to keep it", excerpt(pattern)));
    }
    const std::string_view inside = rest.substr(1, close - 1);
    const std::size_t colon = std::min(inside.find(':'), inside.size());
    fields.push_back({std::string(inside.substr(0, colon)),
                      std::string(inside.substr(std::min(colon + 1, inside.size())))});
    literals.emplace_back();
    rest.remove_prefix(close + 1);
  }
}

std::string formatField(std::string_view spec, double number) {
  if (spec.empty()) return formatNumber(number);
  if (std::string_view("dxXbo").find(spec.back()) == std::string_view::npos) {
    return applySpec(spec, std::isnan(number) ? std::abs(number) : number, "a number");
  }
  if (!isWhole(number) || std::abs(number) >= 0x1p63) {
    throw std::invalid_argument(
        fmt::format("{{:{}}} needs a whole number, not {}", spec, formatNumber(number)));
  }
  return applySpec(spec, static_cast<std::int64_t>(number), "a whole number");
}

std::string formatField(std::string_view spec, std::string_view text) {
  return spec.empty() ? std::string(text) : applySpec(spec, text, "the text " + excerpt(text));
}

}  // namespace tactus::inline base
