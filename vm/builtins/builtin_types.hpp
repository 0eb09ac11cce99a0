// The C++ types that a builtin can take and give, and how they map to values.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "base/text/numbers.hpp"
#include "vm/builtins/call.hpp"

namespace tactus::vm {

using Numbers = std::vector<double>;
// As a last parameter: all remaining arguments.
using Rest = std::span<const Value>;
struct Duration {
  Nanoseconds nanoseconds;
};
// As a result: the builtin has suspended its task, and its Completion will give the value.
struct Later {};

namespace detail {

template <typename T>
inline constexpr bool isOptional = false;
template <typename T>
inline constexpr bool isOptional<std::optional<T>> = true;

template <typename T>
decltype(auto) fromValue(const Call& call, std::size_t index) {
  const Value value = call.arguments()[index];
  if constexpr (std::is_same_v<T, double>) {
    if (!value.isNumber()) call.refuseArgument(index, "a number");
    return value.number();
  } else if constexpr (std::is_same_v<T, std::string_view>) {
    if (!value.isText()) call.refuseArgument(index, "text");
    return value.text().view();
  } else if constexpr (std::is_same_v<T, List>) {
    if (!value.isList()) call.refuseArgument(index, "a list");
    return value.list();
  } else if constexpr (std::is_same_v<T, Map>) {
    if (!value.isMap()) call.refuseArgument(index, "a map");
    return value.map();
  } else {
    static_assert(std::is_same_v<T, Value>, "a builtin can't take this type");
    return Value(value);
  }
}

template <typename T>
decltype(auto) fromArgument(const Call& call, std::size_t index) {
  if constexpr (std::is_same_v<T, Rest>) {
    return call.arguments().subspan(index);
  } else if constexpr (isOptional<T>) {
    return index < call.arguments().size() ? T(fromArgument<typename T::value_type>(call, index))
                                           : T();
  } else if constexpr (std::is_same_v<T, Numbers>) {
    return call.numbers(index);
  } else if constexpr (std::is_same_v<T, Duration>) {
    return Duration{call.duration(call.slotOf(index), call.name())};
  } else if constexpr (std::is_same_v<T, std::int64_t> || std::is_same_v<T, std::size_t>) {
    return static_cast<T>(call.wholeNumber(index, std::is_signed_v<T>));
  } else {
    return fromValue<T>(call, index);
  }
}

// Text made from text with a NaN in it has a NaN in it.
bool anyHoldsNonFinite(std::span<const Value> arguments);

template <typename T>
Value toResult(const Call& call, const T& result) {
  if constexpr (std::is_same_v<T, Later>) {
    return {};
  } else if constexpr (std::is_same_v<T, Value>) {
    return result;
  } else if constexpr (std::is_arithmetic_v<T>) {
    return Value(static_cast<double>(result));
  } else if constexpr (std::is_same_v<T, Numbers>) {
    return call.heap().numbers(result);
  } else if constexpr (std::is_same_v<T, std::vector<Value>>) {
    return call.heap().list(result);
  } else {
    return call.heap().text(result, anyHoldsNonFinite(call.arguments()));
  }
}

}  // namespace detail
}  // namespace tactus::vm
