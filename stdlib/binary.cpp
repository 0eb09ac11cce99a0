#include <fmt/core.h>

#include "stdlib/topics.hpp"
#include "vm/builtins/binary_arguments.hpp"

namespace tactus::stdlib {
namespace {

vm::Numbers pack(const vm::Call& call, const vm::Numbers& numbers, BinaryType type) {
  vm::Heap::checkItems(static_cast<double>(numbers.size() * type.bytes));
  vm::Numbers bytes;
  for (const double number : numbers) {
    const auto word = type.encode(number);
    if (!word)
      throw ScriptError(fmt::format("PACK: {} doesn't fit the type {}", formatNumber(number),
                                    call.arguments()[1].text().view()));
    for (std::size_t byte = 0; byte < type.bytes; ++byte)
      bytes.push_back(static_cast<double>((*word >> type.shiftOf(byte)) & 0xFF));
  }
  return bytes;
}

}  // namespace

void addBinary(vm::Builtins& builtins) {
  builtins.beginPlainTopic("Binary data");
  builtins.add(
      "PACK(numbers, type)",
      "A number or a list of them, as a list of bytes. The types are `int` and `uint` with 8, 16, "
      "24, 32 or 64 bits, "
      "`float32` and `float64`. They are big-endian unless `le` is added, as in `\"int16le\"`.",
      [](vm::Call& call, vm::Value numbers, vm::Value) {
        return pack(call, numbers.isNumber() ? vm::Numbers{numbers.number()} : call.numbers(0),
                    vm::binaryTypeArgument(call, 1));
      });
  builtins.add("UNPACK(bytes, type)", "A list of bytes as a list of numbers of that type.",
               [](vm::Call& call, const vm::Numbers& numbers, vm::Value) {
                 std::string bytes;
                 for (const double number : numbers) {
                   if (!BinaryType().encode(number))
                     call.refuseArgument(0, "whole numbers from 0 to 255");
                   bytes += static_cast<char>(static_cast<unsigned char>(number));
                 }
                 return vm::unpack(call.heap(), bytes, vm::binaryTypeArgument(call, 1));
               });
}

}  // namespace tactus::stdlib
