// Formulas in SMT-LIB. Each part is defined once, under a name that depends only on what came
// before it, so objects that behave alike give the same text.
#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace tactus::compiler::verify {

// A constant, or the name of a variable or a definition.
using Term = std::string;

inline constexpr const char* yes = "true";
inline constexpr const char* no = "false";

class Formulas {
 public:
  Term variable(std::string_view sort);
  Term apply(std::string_view sort, std::string_view function, const std::vector<Term>& arguments);
  void require(const Term& fact);

  Term all(std::vector<Term> parts) { return connect("and", yes, no, std::move(parts)); }
  Term any(std::vector<Term> parts) { return connect("or", no, yes, std::move(parts)); }
  Term negate(const Term& part);
  Term implies(const Term& given, const Term& then) { return any({negate(given), then}); }
  Term sum(std::vector<Term> parts);
  Term compare(std::string_view relation, const Term& left, const Term& right);
  static Term number(double value);

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  Term connect(std::string_view function, const char* neutral, const char* decisive,
               std::vector<Term> parts);

  std::string text_;
  std::unordered_map<std::string, Term> defined_;
  std::size_t names_ = 0;
};

}  // namespace tactus::compiler::verify
