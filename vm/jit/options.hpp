// What the user can choose about the JIT.
#pragma once

#include <cstdint>

namespace tactus::vm {

struct JitOptions {
  enum class Mode : std::uint8_t {
    Auto,  // what is hot, on another thread
    On,    // everything as it is reached, while the script waits
    Off,
  };

  Mode mode = Mode::Auto;
  bool reports = false;
};

}  // namespace tactus::vm
