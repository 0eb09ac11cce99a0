// n2EDM's `REPLYTO("PATTERN"):QUESTION`. A COM handler asks its node the question, fills the reply
// into the pattern, and sends the result over the bus as a command.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace tactus::drivers {

struct ReplyTo {
  // Gives nothing for another command. One that is cut short has an empty question, and as much of
  // its pattern as there is, so that the guard can still check that.
  static std::optional<ReplyTo> parse(std::string_view command);
  [[nodiscard]] std::string text() const;

  std::string_view pattern;
  std::string_view question;
};

// Replaces %0 with the whole reply, and any other %n with that field of it.
std::string fillReplyPattern(std::string_view pattern, std::string_view reply);

}  // namespace tactus::drivers
