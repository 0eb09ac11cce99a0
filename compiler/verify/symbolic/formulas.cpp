#include "compiler/verify/symbolic/formulas.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "base/text/strings.hpp"

namespace tactus::compiler::verify {

Term Formulas::variable(std::string_view sort) {
  Term name = fmt::format("v{}", names_++);
  text_ += fmt::format("(declare-const {} {})", name, sort);
  return name;
}

Term Formulas::apply(std::string_view sort, std::string_view function,
                     const std::vector<Term>& arguments) {
  const auto [entry, isNew] =
      defined_.try_emplace(fmt::format("({} {})", function, join(arguments, " ")));
  if (isNew) {
    entry->second = fmt::format("t{}", names_++);
    text_ += fmt::format("(define-fun {} () {} {})", entry->second, sort, entry->first);
  }
  return entry->second;
}

void Formulas::require(const Term& fact) {
  if (fact != yes) text_ += fmt::format("(assert {})", fact);
}

Term Formulas::connect(std::string_view function, const char* neutral, const char* decisive,
                       std::vector<Term> parts) {
  std::erase(parts, neutral);
  if (std::find(parts.begin(), parts.end(), decisive) != parts.end()) return decisive;
  if (parts.size() < 2) return parts.empty() ? neutral : parts[0];
  return apply("Bool", function, parts);
}

Term Formulas::negate(const Term& part) {
  if (part == yes || part == no) return part == yes ? no : yes;
  return apply("Bool", "not", {part});
}

Term Formulas::sum(std::vector<Term> parts) {
  std::erase(parts, "0");
  if (parts.size() < 2) return parts.empty() ? "0" : parts[0];
  return apply("Int", "+", parts);
}

Term Formulas::compare(std::string_view relation, const Term& left, const Term& right) {
  if (left == right) return relation.ends_with('=') ? yes : no;
  return apply("Bool", relation, {left, right});
}

Term Formulas::number(double value) {
  std::array<char, 400> digits{};
  const char* end =
      std::to_chars(digits.begin(), digits.end(), std::abs(value), std::chars_format::fixed).ptr;
  const std::string_view written(digits.begin(), end);
  return value < 0 ? fmt::format("(- {})", written) : Term(written);
}

}  // namespace tactus::compiler::verify
