// The names and the values that state machines work with.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <variant>
#include <vector>

namespace tactus::vm::fsm {

inline constexpr std::uint32_t none = UINT32_MAX;

// The name of a state, action, parameter or type, in upper case.
using Symbol = std::uint32_t;

class Symbols {
 public:
  Symbol intern(const std::string& name);
  [[nodiscard]] Symbol find(const std::string& name) const;  // or `none`
  const std::string& operator[](Symbol symbol) const { return names_[symbol]; }
  [[nodiscard]] std::vector<std::string> all() const { return {names_.begin(), names_.end()}; }

 private:
  std::deque<std::string> names_;
  std::unordered_map<std::string, Symbol> byName_;
};

enum class Type : std::uint8_t { String, Int, Float };
// The value of a parameter.
using Datum = std::variant<double, std::string>;

std::string_view nameOf(Type type);
// Gives nothing if the datum is text that doesn't hold a number of that type.
std::optional<Datum> convert(const Datum& datum, Type type);

// The arguments of a command, by name.
using Arguments = std::vector<std::pair<Symbol, Datum>>;

}  // namespace tactus::vm::fsm
