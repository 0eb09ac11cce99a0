// Numbers as the bytes that the processor has for them.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace tactus {

static_assert(std::endian::native == std::endian::little, "stored data is little-endian");

template <typename Number>
void appendRaw(std::string& bytes, Number number) {
  bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
}

template <typename Number>
Number takeRaw(std::string_view& bytes) {
  Number number{};
  bytes.copy(reinterpret_cast<char*>(&number), sizeof number);
  bytes.remove_prefix(sizeof number);
  return number;
}

inline void appendCounted(std::string& bytes, std::string_view content) {
  appendRaw(bytes, static_cast<std::uint32_t>(content.size()));
  bytes += content;
}

inline std::string_view takeCounted(std::string_view& bytes) {
  const auto size = takeRaw<std::uint32_t>(bytes);
  const std::string_view content = bytes.substr(0, size);
  bytes.remove_prefix(size);
  return content;
}

}  // namespace tactus
