// A script's value in 64 bits.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

namespace tactus::vm {

struct Object;
class Text;
class List;
class Map;

// A number is stored as itself. Everything else is a NaN whose top 16 bits are a tag that no
// arithmetic produces, so the interpreter can compute first and look at types only if the result
// is NaN.
class Value {
 public:
  static constexpr int tagShift = 48;

  constexpr Value() = default;  // unset
  // NaNs from outside can carry any bits, a tag's included, so they are replaced.
  explicit Value(double number)
      : bits_(std::isnan(number) ? plainNan : std::bit_cast<std::uint64_t>(number)) {}
  explicit Value(const Text* text) : bits_(pack(textTag, text)) {}
  explicit Value(List* list) : bits_(pack(listTag, list)) {}
  explicit Value(Map* map) : bits_(pack(mapTag, map)) {}

  // For a number that is known not to be NaN.
  static Value computed(double number) { return std::bit_cast<Value>(number); }
  static Value truth(bool holds) { return Value(holds ? 1.0 : 0.0); }

  [[nodiscard]] bool isNumber() const { return tag() < unsetTag; }
  [[nodiscard]] bool isUnset() const { return bits_ == unsetTag << tagShift; }
  [[nodiscard]] bool isObject() const { return tag() > unsetTag; }
  [[nodiscard]] bool isText() const { return tag() == textTag; }
  [[nodiscard]] bool isList() const { return tag() == listTag; }
  [[nodiscard]] bool isMap() const { return tag() == mapTag; }
  [[nodiscard]] bool sameKindAs(Value other) const {
    return isNumber() ? other.isNumber() : tag() == other.tag();
  }

  // NaN for anything but a number.
  [[nodiscard]] double number() const { return std::bit_cast<double>(bits_); }
  [[nodiscard]] const Text& text() const { return *unpack<const Text>(); }
  [[nodiscard]] List& list() const { return *unpack<List>(); }
  [[nodiscard]] Map& map() const { return *unpack<Map>(); }
  [[nodiscard]] Object& object() const { return *unpack<Object>(); }
  [[nodiscard]] std::uint64_t bits() const { return bits_; }

 private:
  static constexpr std::uint64_t plainNan = 0x7FF8ULL << tagShift;
  static constexpr std::uint64_t unsetTag = 0xFFF9;
  static constexpr std::uint64_t textTag = 0xFFFA;
  static constexpr std::uint64_t listTag = 0xFFFB;
  static constexpr std::uint64_t mapTag = 0xFFFC;

  static std::uint64_t pack(std::uint64_t tag, const void* address) {
    return (tag << tagShift) | std::bit_cast<std::uint64_t>(address);
  }
  template <typename T>
  [[nodiscard]] T* unpack() const {
    return std::bit_cast<T*>(bits_ & ((1ULL << tagShift) - 1));
  }
  [[nodiscard]] std::uint64_t tag() const { return bits_ >> tagShift; }

  std::uint64_t bits_ = unsetTag << tagShift;
};

}  // namespace tactus::vm
