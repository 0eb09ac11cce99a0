// Numbers of a fixed size, as instruments hold them. Modules use this too, so it is all inline.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

#include "base/text/numbers.hpp"

namespace tactus::inline base {

struct BinaryType {
  enum class Kind : std::uint8_t { Unsigned, Signed, Float };

  // Looks a type up by its name in lower case, such as "int16le".
  static std::optional<BinaryType> named(std::string_view name) {
    const bool little = name.ends_with("le");
    if (little || name.ends_with("be")) name.remove_suffix(2);
    for (const std::size_t size : {1, 2, 3, 4, 8}) {
      const std::string bits = std::to_string(8 * size);
      if (name == "uint" + bits) return {{Kind::Unsigned, size, little}};
      if (name == "int" + bits) return {{Kind::Signed, size, little}};
      if (name == "float" + bits && size >= 4) return {{Kind::Float, size, little}};
    }
    return std::nullopt;
  }

  [[nodiscard]] std::size_t shiftOf(std::size_t byte) const {
    return 8 * (littleEndian ? byte : bytes - 1 - byte);
  }

  [[nodiscard]] std::uint64_t wordOf(std::string_view data) const {
    std::uint64_t word = 0;
    for (std::size_t byte = 0; byte < bytes; ++byte)
      word |= std::uint64_t{static_cast<unsigned char>(data[byte])} << shiftOf(byte);
    return word;
  }

  [[nodiscard]] std::int64_t withSign(std::uint64_t word) const {
    const std::size_t unused = 64 - (8 * bytes);
    return static_cast<std::int64_t>(word << unused) >> unused;
  }

  // Gives nothing if a double would round the number.
  [[nodiscard]] std::optional<double> decode(std::uint64_t word) const {
    if (kind == Kind::Float) {
      return bytes == 4 ? std::bit_cast<float>(static_cast<std::uint32_t>(word))
                        : std::bit_cast<double>(word);
    }
    const bool negative = kind == Kind::Signed && withSign(word) < 0;
    const std::uint64_t size = negative ? -static_cast<std::uint64_t>(withSign(word)) : word;
    if (!fitsDouble(size)) return std::nullopt;
    return negative ? -static_cast<double>(size) : static_cast<double>(size);
  }

  // Gives nothing if the number doesn't fit this type.
  [[nodiscard]] std::optional<std::uint64_t> encode(double number) const {
    if (kind == Kind::Float && bytes == 8) return std::bit_cast<std::uint64_t>(number);
    if (kind == Kind::Float) {
      if (std::isfinite(number) && std::abs(number) > std::numeric_limits<float>::max())
        return std::nullopt;
      return std::bit_cast<std::uint32_t>(static_cast<float>(number));
    }
    const double range = std::ldexp(1, static_cast<int>(8 * bytes));
    const double lowest = kind == Kind::Signed ? -range / 2 : 0;
    if (!isWhole(number) || number < lowest || number >= lowest + range) return std::nullopt;
    return number < 0 ? static_cast<std::uint64_t>(static_cast<std::int64_t>(number))
                      : static_cast<std::uint64_t>(number);
  }

  Kind kind = Kind::Unsigned;
  std::size_t bytes = 1;
  bool littleEndian = false;
};

}  // namespace tactus::inline base
