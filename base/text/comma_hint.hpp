// What to say of a number that was written with a comma, as in 2,5 or 1,000.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "base/text/strings.hpp"

namespace tactus::inline base {

// Whether its first comma could mark thousands, as in 1,000 but not in 0,125 or 1,25.
inline bool mayMarkThousands(std::string_view written) {
  if (written.starts_with('-') || written.starts_with('+')) written.remove_prefix(1);
  constexpr std::string_view digits = "0123456789";
  const std::size_t comma = written.find_first_not_of(digits);
  if (comma == 0 || comma > 3 || written[comma] != ',' || written[0] == '0') return false;
  return std::min(written.find_first_not_of(digits, comma + 1), written.size()) == comma + 4;
}

inline std::string commaProblem(std::string_view written) {
  return mayMarkThousands(written) ? "has a comma" : "has a decimal comma";
}

// Where the comma could mean either, a hint with one reading would be wrong by a factor of 1000.
inline std::string commaHint(std::string_view written) {
  const std::string withPoint = replaceAll(written, ",", ".");
  if (!mayMarkThousands(written)) return "write " + withPoint;
  std::string hint = "write " + replaceAll(written, ",", "");
  if (std::count(withPoint.begin(), withPoint.end(), '.') > 1) return hint;
  return hint + " if the comma marks thousands, or " + withPoint + " if it is a decimal comma";
}

}  // namespace tactus::inline base
