// libFuzzer's way in. TACTUS_FUZZ names the target.
#include <cstdint>
#include <cstdlib>

#include "tests/fuzz/targets.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's own
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  static const char* const name = std::getenv("TACTUS_FUZZ");
  static const tactus::fuzz::Target target =
      tactus::fuzz::targets().at(name != nullptr ? name : "seq");
  target({reinterpret_cast<const char*>(bytes), size});
  return 0;
}
