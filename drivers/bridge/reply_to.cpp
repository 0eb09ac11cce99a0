#include "drivers/bridge/reply_to.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "base/scpi/replies.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::drivers {
namespace {

constexpr std::string_view replyToOpening = "REPLYTO(\"";
constexpr std::string_view replyToClosing = "\")";

}  // namespace

std::optional<ReplyTo> ReplyTo::parse(std::string_view command) {
  if (!equalIgnoringCase(command.substr(0, replyToOpening.size()), replyToOpening))
    return std::nullopt;
  command.remove_prefix(replyToOpening.size());
  // REPLYTO(") has one quote, and so no pattern.
  if (command.starts_with(')')) return ReplyTo{};
  const std::size_t end = command.find(replyToClosing);
  if (end == std::string_view::npos) return ReplyTo{command, {}};
  std::string_view rest = command.substr(end + replyToClosing.size());
  // No question is as short as one character.
  if (rest.size() < 2) rest = {};
  return ReplyTo{command.substr(0, end), rest.substr(rest.starts_with(':') ? 1 : 0)};
}

std::string ReplyTo::text() const {
  return fmt::format("{}{}{}:{}", replyToOpening, pattern, replyToClosing, question);
}

std::string fillReplyPattern(std::string_view pattern, std::string_view reply) {
  const std::vector<std::string_view> fields = splitFields(reply);
  std::string text;
  for (std::size_t at = 0; at < pattern.size(); ++at) {
    const std::size_t end =
        std::min(pattern.find_first_not_of("0123456789", at + 1), pattern.size());
    const auto field =
        pattern[at] == '%' ? parseWhole(pattern.substr(at + 1, end - at - 1), 10) : std::nullopt;
    if (!field) {
      text += pattern[at];
      continue;
    }
    if (*field == 0) text += reply;
    if (*field > 0 && *field <= static_cast<double>(fields.size()))
      text += fields[static_cast<std::size_t>(*field) - 1];
    at = end - 1;
  }
  return text;
}

}  // namespace tactus::drivers
