// The one source of time.
#pragma once

#include <cstdint>

#include "base/time/nanoseconds.hpp"

namespace tactus::vm {

class Clock {
 public:
  enum class Kind : std::uint8_t { Monotonic, Virtual };

  explicit Clock(Kind kind);

  [[nodiscard]] bool isVirtual() const { return kind_ == Kind::Virtual; }
  // The time since the clock was made or restarted. Setting the computer's date doesn't change it.
  [[nodiscard]] Nanoseconds now() const;
  // The time since 1970. It is for dates, and never for waiting.
  [[nodiscard]] Nanoseconds calendarNow() const;
  void restart(Nanoseconds from);
  void advanceTo(Nanoseconds time) { virtualNow_ = time; }

 private:
  Kind kind_;
  Nanoseconds monotonicStart_;
  Nanoseconds calendarStart_;
  Nanoseconds virtualNow_ = 0;
};

}  // namespace tactus::vm
