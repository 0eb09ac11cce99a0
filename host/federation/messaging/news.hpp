// What the owner of a unit publishes: each change once, in order, and on request all of it.
#pragma once

#include "base/time/nanoseconds.hpp"
#include "host/federation/messaging/message.hpp"

namespace tactus::host::nats {

struct NewsHead {
  static NewsHead from(const Fields& head) {
    return {head.at(1),       head.at(2),       wholeAt(head, 3), wholeAt(head, 4),
            wholeAt(head, 5), wholeAt(head, 6), wholeAt(head, 7), head.at(0) == "farewell"};
  }
  [[nodiscard]] std::string text() const {
    return headOf({isFarewell ? "farewell" : "news", process, host, std::to_string(term),
                   std::to_string(number), std::to_string(ticket), std::to_string(part),
                   std::to_string(parts)});
  }

  std::string process;
  std::string host;
  std::int64_t term = 0;
  std::int64_t number = 0;  // of the latest change; a heartbeat repeats it
  // The owner's clock. A request carries it back, so the owner can tell its age without any
  // agreement on the time.
  Nanoseconds ticket = 0;
  std::int64_t part = 0;
  std::int64_t parts = 0;  // 0 unless this is a part of the whole
  bool isFarewell = false;
};

// The fields of an item. One with only a name and a mode is about a child that another unit owns:
// a mode is the parent's, so that a dead host's unit can be excluded.
enum ObjectField : std::uint8_t { Name, ModeName, StateName, Flags, StatusName, Owner, Parameters };
inline constexpr char busyFlag = 'b';
inline constexpr char deadFlag = 'd';

}  // namespace tactus::host::nats
