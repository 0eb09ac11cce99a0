// Writes numbers and texts as raw little-endian bytes, and reads them back.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace tactus::inline base {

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

// FNV-1a, mixed once more so that digests can be added up. Journals hold them, so unlike std::hash
// it must be the same in every build.
inline std::uint64_t digestOf(std::string_view bytes) {
  std::uint64_t digest = 0xcbf29ce484222325;
  for (const char byte : bytes)
    digest = (digest ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  digest = (digest ^ (digest >> 32)) * 0x9e3779b97f4a7c15;
  return digest ^ (digest >> 29);
}

}  // namespace tactus::inline base
