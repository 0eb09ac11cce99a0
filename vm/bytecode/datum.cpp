#include "vm/bytecode/datum.hpp"

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::vm::fsm {

Symbol Symbols::intern(const std::string& name) {
  const auto [entry, isNew] = byName_.try_emplace(name, static_cast<Symbol>(names_.size()));
  if (isNew) names_.push_back(name);
  return entry->second;
}

Symbol Symbols::find(const std::string& name) const {
  const auto found = byName_.find(name);
  return found == byName_.end() ? none : found->second;
}

std::string_view nameOf(Type type) {
  if (type == Type::String) return "string";
  return type == Type::Int ? "int" : "float";
}

std::optional<Datum> convert(const Datum& datum, Type type) {
  const std::string* text = std::get_if<std::string>(&datum);
  if (type == Type::String) return text != nullptr ? *text : formatNumber(std::get<double>(datum));
  const double number =
      text != nullptr ? parseDecimal(trim(*text)).value_or(NAN) : std::get<double>(datum);
  if (!std::isfinite(number)) return std::nullopt;
  if (type == Type::Float) return number;
  if (std::abs(number) > largestExactInteger || (text != nullptr && !isWhole(number)))
    return std::nullopt;
  return std::trunc(number) + 0.0;
}

}  // namespace tactus::vm::fsm
