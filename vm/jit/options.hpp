#pragma once

#include <cstdint>

namespace tactus {

struct JitOptions {
  enum class Mode : std::uint8_t {
    Auto,  // what is hot, on another thread
    On,    // everything as it is reached, while the script waits
    Off,
  };

  Mode mode = Mode::Auto;
  bool reports = false;
};

// A process doesn't wait for code that it will never run. If this holds, it must end without
// running static destructors, because the compiler's thread may be using LLVM's.
bool jitWasAbandoned();

}  // namespace tactus
