// The kinds of entry in a traffic log, and the observer that is told of each.
#pragma once

#include <functional>
#include <string_view>

namespace tactus::drivers {

enum class Traffic : char {
  Sent = '>',
  Answer = '<',
  Discarded = 'x',
  Event = '*',
};

// Empty if nobody listens.
using TrafficObserver =
    std::function<void(std::string_view node, Traffic kind, std::string_view text)>;

}  // namespace tactus::drivers
