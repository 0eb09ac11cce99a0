#include "stdlib/binary.hpp"

#include <fmt/core.h>

#include <bit>
#include <limits>

#include "stdlib/topics.hpp"
#include "vm/text/strings.hpp"

namespace tactus {
namespace {

using Kind = BinaryType::Kind;

std::size_t shiftOf(std::size_t byte, BinaryType type) {
  return 8 * (type.littleEndian ? byte : type.bytes - 1 - byte);
}

double decode(std::string_view bytes, BinaryType type) {
  std::uint64_t word = 0;
  for (std::size_t byte = 0; byte < type.bytes; ++byte) {
    word |= std::uint64_t{static_cast<unsigned char>(bytes[byte])} << shiftOf(byte, type);
  }
  if (type.kind == Kind::Float) {
    return type.bytes == 4 ? std::bit_cast<float>(static_cast<std::uint32_t>(word))
                           : std::bit_cast<double>(word);
  }
  const std::size_t unused = 64 - (8 * type.bytes);
  const std::int64_t withSign = static_cast<std::int64_t>(word << unused) >> unused;
  const bool negative = type.kind == Kind::Signed && withSign < 0;
  const std::uint64_t size = negative ? -static_cast<std::uint64_t>(withSign) : word;
  if (!fitsDouble(size)) {
    throw ScriptError(fmt::format("{}{} has more than the 53 bits that a number holds",
                                  negative ? "-" : "", size),
                      "read it as two 32-bit words");
  }
  return negative ? -static_cast<double>(size) : static_cast<double>(size);
}

std::optional<std::uint64_t> encode(double number, BinaryType type) {
  if (type.kind == Kind::Float && type.bytes == 8) return std::bit_cast<std::uint64_t>(number);
  if (type.kind == Kind::Float) {
    if (std::isfinite(number) && std::abs(number) > std::numeric_limits<float>::max())
      return std::nullopt;
    return std::bit_cast<std::uint32_t>(static_cast<float>(number));
  }
  const double range = std::ldexp(1, static_cast<int>(8 * type.bytes));
  const double lowest = type.kind == Kind::Signed ? -range / 2 : 0;
  if (!isWhole(number) || number < lowest || number >= lowest + range) return std::nullopt;
  return number < 0 ? static_cast<std::uint64_t>(static_cast<std::int64_t>(number))
                    : static_cast<std::uint64_t>(number);
}

Numbers pack(const Call& call, const Numbers& numbers, BinaryType type) {
  Heap::checkItems(static_cast<double>(numbers.size() * type.bytes));
  Numbers bytes;
  for (const double number : numbers) {
    const auto word = encode(number, type);
    if (!word)
      throw ScriptError(fmt::format("PACK: {} doesn't fit the type {}", formatNumber(number),
                                    call.arguments()[1].text().view()));
    for (std::size_t byte = 0; byte < type.bytes; ++byte)
      bytes.push_back(static_cast<double>((*word >> shiftOf(byte, type)) & 0xFF));
  }
  return bytes;
}

}  // namespace

BinaryType binaryTypeArgument(const Call& call, std::size_t argument) {
  std::string name = toLower(detail::fromArgument<std::string_view>(call, argument));
  const bool littleEndian = name.ends_with("le");
  if (littleEndian || name.ends_with("be")) name.resize(name.size() - 2);
  for (const std::size_t bytes : {1, 2, 3, 4, 8}) {
    const std::string bits = std::to_string(8 * bytes);
    if (name == "uint" + bits) return {Kind::Unsigned, bytes, littleEndian};
    if (name == "int" + bits) return {Kind::Signed, bytes, littleEndian};
    if (name == "float" + bits && bytes >= 4) return {Kind::Float, bytes, littleEndian};
  }
  call.refuseArgument(argument, "a binary type",
                      "the types are int and uint with 8, 16, 24, 32 or 64 bits, float32 and "
                      "float64; add le for little-endian");
}

Value unpack(Heap& heap, std::string_view bytes, BinaryType type) {
  if (bytes.size() % type.bytes != 0) {
    throw ScriptError(fmt::format("{} can't be divided into values of {} bytes",
                                  counted(bytes.size(), "byte"), type.bytes));
  }
  const std::size_t count = bytes.size() / type.bytes;
  Heap::checkItems(static_cast<double>(count));
  std::vector<Value> values(count);
  for (std::size_t index = 0; index < count; ++index)
    values[index] = Value(decode(bytes.substr(index * type.bytes), type));
  return heap.list(values);
}

void addBinary(Builtins& builtins) {
  builtins.beginPlainTopic("Binary data");
  builtins.add(
      "PACK(numbers, type)",
      "A number or a list of them, as a list of bytes. The types are `int` and `uint` with 8, 16, "
      "24, 32 or 64 bits, "
      "`float32` and `float64`. They are big-endian unless `le` is added, as in `\"int16le\"`.",
      [](Call& call, Value numbers, Value) {
        return pack(call, numbers.isNumber() ? Numbers{numbers.number()} : call.numbers(0),
                    binaryTypeArgument(call, 1));
      });
  builtins.add("UNPACK(bytes, type)", "A list of bytes as a list of numbers of that type.",
               [](Call& call, const Numbers& numbers, Value) {
                 std::string bytes;
                 for (const double number : numbers) {
                   if (!encode(number, {})) call.refuseArgument(0, "whole numbers from 0 to 255");
                   bytes += static_cast<char>(static_cast<unsigned char>(number));
                 }
                 return unpack(call.heap(), bytes, binaryTypeArgument(call, 1));
               });
}

}  // namespace tactus
