#include "vm/builtins/binary_arguments.hpp"

#include <fmt/core.h>

#include "base/text/strings.hpp"
#include "vm/builtins/builtin_types.hpp"

namespace tactus::vm {
namespace {

double decode(std::string_view bytes, BinaryType type) {
  const std::uint64_t word = type.wordOf(bytes);
  if (const auto number = type.decode(word)) return *number;
  throw ScriptError(
      fmt::format("{} has more than the 53 bits that a number holds",
                  type.kind == BinaryType::Kind::Signed ? std::to_string(type.withSign(word))
                                                        : std::to_string(word)),
      "read it as two 32-bit words");
}

}  // namespace

BinaryType binaryTypeArgument(const Call& call, std::size_t argument) {
  if (const auto type =
          BinaryType::named(toLower(detail::fromArgument<std::string_view>(call, argument))))
    return *type;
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

}  // namespace tactus::vm
