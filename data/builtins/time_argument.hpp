// Reads a builtin's argument that is a point in time.
#pragma once

#include "base/time/dates.hpp"
#include "vm/builtins/call.hpp"

namespace tactus::data {

// Seconds since 1970 as a number, or an exact time as text.
inline Nanoseconds timeArgument(const vm::Call& call, std::size_t index) {
  const vm::Value given = call.arguments()[index];
  std::optional<Nanoseconds> time;
  if (given.isText()) time = parseExactTime(given.text().view());
  if (given.isNumber()) time = exactTimeOf(given.number());
  if (!time || *time <= 0)
    call.refuseArgument(index,
                        "seconds since 1970, or as text an ISO date or nanoseconds since 1970");
  return *time;
}

}  // namespace tactus::data
