// Numbers as bytes, for PACK, UNPACK and QUERY_BLOCK.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "vm/value.hpp"

namespace tactus {

class Call;
class Heap;

struct BinaryType {
  enum class Kind : std::uint8_t { Unsigned, Signed, Float };

  Kind kind = Kind::Unsigned;
  std::size_t bytes = 1;
  bool littleEndian = false;
};

// The type that an argument such as "int16le" names.
BinaryType binaryTypeArgument(const Call& call, std::size_t argument);

// A list of numbers. Throws ScriptError rather than drop a byte or round a value.
Value unpack(Heap& heap, std::string_view bytes, BinaryType type);

}  // namespace tactus
