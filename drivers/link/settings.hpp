// How to talk to one node. docs/reference/configuration.md explains each setting.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "base/limits.hpp"
#include "base/time/nanoseconds.hpp"

namespace tactus::inline base {
class SettingsReader;
}

namespace tactus::drivers {

struct LinkSettings {
  std::string terminator;  // the transport's own if empty
  std::string replyTerminator;
  Nanoseconds gap = 0;
  std::optional<Nanoseconds> lateReply;
  std::size_t replyLimit = 64 * limits::mebibyte;
  bool acknowledges = false;
  std::optional<bool> emptyReplies;
  std::string syncQuestion;
  std::string syncAnswer;
  bool questionsWait = false;  // as commands do, while the link is down
};

LinkSettings readLinkSettings(SettingsReader& settings);

}  // namespace tactus::drivers
