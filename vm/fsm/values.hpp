// Between the parameters of state machines and the values of scripts.
#pragma once

#include <string>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "vm/bytecode/datum.hpp"
#include "vm/values/heap.hpp"

namespace tactus::vm::fsm {

inline Value toValue(Heap& heap, const Datum& datum) {
  const auto* text = std::get_if<std::string>(&datum);
  return text != nullptr ? heap.text(*text) : Value(std::get<double>(datum));
}

// The value must be a number or text.
inline Datum toDatum(Value value) {
  return value.isText() ? Datum(std::string(value.text().view())) : Datum(value.number());
}

inline std::string show(const Datum& datum) {
  const auto* text = std::get_if<std::string>(&datum);
  return text != nullptr ? excerpt(*text) : formatNumber(std::get<double>(datum));
}

}  // namespace tactus::vm::fsm
