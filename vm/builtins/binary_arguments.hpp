// Numbers as bytes, for PACK, UNPACK and QUERY_BLOCK.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "base/binary/binary_type.hpp"
#include "vm/values/value.hpp"

namespace tactus::vm {

class Call;
class Heap;

// The type that an argument such as "int16le" names.
BinaryType binaryTypeArgument(const Call& call, std::size_t argument);

// A list of numbers. Throws ScriptError rather than drop a byte or round a value.
Value unpack(Heap& heap, std::string_view bytes, BinaryType type);

}  // namespace tactus::vm
