#include "vm/events/clock.hpp"

#include <ctime>

namespace tactus::vm {
namespace {

Nanoseconds read(clockid_t id) {
  timespec time{};
  clock_gettime(id, &time);
  return (time.tv_sec * second) + time.tv_nsec;
}

}  // namespace

Clock::Clock(Kind kind)
    : kind_(kind), monotonicStart_(read(CLOCK_MONOTONIC)), calendarStart_(read(CLOCK_REALTIME)) {}

void Clock::restart(Nanoseconds from) {
  *this = Clock(kind_);
  monotonicStart_ -= from;
  calendarStart_ -= from;
  virtualNow_ = from;
}

Nanoseconds Clock::now() const {
  return isVirtual() ? virtualNow_ : read(CLOCK_MONOTONIC) - monotonicStart_;
}

Nanoseconds Clock::calendarNow() const {
  return isVirtual() ? later(calendarStart_, virtualNow_) : read(CLOCK_REALTIME);
}

}  // namespace tactus::vm
