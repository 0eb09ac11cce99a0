// What compiled code knows about a value, and so how it holds it.
#pragma once

#include <algorithm>
#include <optional>

#include "vm/jit/interface.hpp"
#include "vm/jit/llvm/ir.hpp"

namespace tactus::vm::jit {

struct Type {
  enum class Kind : std::uint8_t {
    Whole,          // as an integer; never -0
    Number,         // as a double, whose NaN need not be the one that a Value holds
    NumberOrUnset,  // also as a double
    List,           // as its address
    Map,
    Text,  // this and the rest as the bits of a Value
    Unset,
    Set,  // anything but unset
    Any,
  };
  // A whole number's size is at most 2^width. Sums of the first two sizes need no check.
  static constexpr int narrow = 32;
  static constexpr int roomy = 44;
  static constexpr int exact = 53;

  static Type whole(int bits) { return {Kind::Whole, bits}; }

  // The narrowest type that holds all of those kinds.
  static Type of(Kinds kinds) {
    if (kinds == 0) return {Kind::Number};
    if (kinds == Small) return whole(narrow);
    if ((kinds & ~Wholes) == 0) return whole(exact);
    if ((kinds & ~AllNumbers) == 0) return {Kind::Number};
    if ((kinds & ~(AllNumbers | Nothing)) == 0) return {Kind::NumberOrUnset};
    if (kinds == Lists || kinds == Maps) return {kinds == Lists ? Kind::List : Kind::Map};
    if (kinds == Texts) return {Kind::Text};
    return {(kinds & Nothing) == 0 ? Kind::Set : Kind::Any};
  }

  [[nodiscard]] Kinds kinds() const {
    constexpr Kinds set = AllNumbers | Texts | Lists | Maps;
    constexpr std::array<Kinds, 9> all = {
        Wholes, AllNumbers, AllNumbers | Nothing, Lists, Maps, Texts, Nothing, set, set | Nothing};
    return all[static_cast<std::size_t>(kind)];
  }

  // Widths go up in a few steps, so that a loop's types soon settle.
  [[nodiscard]] Type joinedWith(Type other) const {
    if (*this == other) return other;
    if (kind != Kind::Whole || other.kind != Kind::Whole) return of(kinds() | other.kinds());
    const int widest = std::max(width, other.width);
    return whole(widest <= narrow ? narrow : (widest <= roomy ? roomy : exact));
  }

  [[nodiscard]] Ir::Scalar scalar() const {
    return kind == Kind::Number || kind == Kind::NumberOrUnset ? Ir::Scalar::Double
                                                               : Ir::Scalar::Word;
  }
  bool operator==(const Type&) const = default;

  Kind kind = Kind::Whole;
  int width = 0;
};

struct Operand {
  [[nodiscard]] bool is(Type::Kind kind) const { return type.kind == kind; }

  Type type;
  Ssa value = nullptr;
  std::optional<double> constant;
};

}  // namespace tactus::vm::jit
