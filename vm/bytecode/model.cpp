#include "vm/bytecode/model.hpp"

#include <algorithm>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::fsm {
namespace {

template <typename Named>
const Named* findNamed(const std::vector<Named>& all, Symbol name) {
  for (const Named& one : all) {
    if (one.name == name) return &one;
  }
  return nullptr;
}

}  // namespace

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

std::uint32_t indexOf(Symbol name, const std::vector<Parameter>& parameters) {
  const Parameter* found = findNamed(parameters, name);
  return found == nullptr ? none : static_cast<std::uint32_t>(found - parameters.data());
}

bool StateTest::accepts(Symbol state) const {
  return (std::find(states.begin(), states.end(), state) != states.end()) != inverted;
}

const Action* State::action(Symbol wanted) const { return findNamed(actions, wanted); }

const State* Class::state(Symbol wanted) const { return findNamed(states, wanted); }

}  // namespace tactus::fsm
