#include "drivers/sim/conversation.hpp"

#include "base/limits.hpp"
#include "base/scpi/data.hpp"
#include "base/text/strings.hpp"

namespace tactus::drivers::sim {
namespace {

constexpr std::size_t longestMessage = 16 * limits::mebibyte;

std::vector<std::string_view> messagesIn(std::string_view line, std::string_view delimiter) {
  if (delimiter == ";") return splitOutsideData(line, ';', Direction::Command);
  return delimiter.empty() ? std::vector{line} : split(line, delimiter);
}

}  // namespace

void Conversation::receive(std::string_view bytes) {
  const Definition& definition = instrument_.definition();
  // Like most real instruments, one that wants CRLF or LF takes either.
  const std::string_view terminator =
      definition.terminator == "\r\n" ? "\n" : std::string_view(definition.terminator);
  const std::size_t unsearched = input_.size() - std::min(input_.size(), terminator.size() - 1);
  input_ += bytes;
  std::size_t start = 0;
  for (auto end = input_.find(terminator, unsearched); end != std::string::npos;
       end = input_.find(terminator, start)) {
    std::string_view line = std::string_view(input_).substr(start, end - start);
    start = end + terminator.size();
    if (line.starts_with('\n')) line.remove_prefix(1);
    if (line.ends_with('\r')) line.remove_suffix(1);
    if (line.empty()) continue;
    for (const std::string_view part : messagesIn(line, definition.delimiter)) {
      if (!trim(part).empty()) messages_.emplace_back(part.substr(part.find_first_not_of(' ')));
    }
  }
  input_.erase(0, start);
  hungUp_ = hungUp_ || input_.size() > longestMessage;
  work();
}

void Conversation::work() {
  while (!busy_ && !hungUp_ && !messages_.empty()) {
    Reaction reaction = instrument_.react(messages_.front(), timers_.now());
    messages_.pop_front();
    if (reaction.delay == 0) {
      apply(reaction);
      continue;
    }
    busy_ = true;
    const Nanoseconds delay = reaction.delay;
    // The callback may destroy this session, so it is a copy, and comes last.
    timer_.after(delay, [this, reaction = std::move(reaction), notify = onDelayedOutput_] {
      busy_ = false;
      apply(reaction);
      work();
      notify();
    });
  }
}

void Conversation::apply(const Reaction& reaction) {
  output_ += reaction.bytes;
  hungUp_ = reaction.hangUp;
}

void Conversation::abandon() {
  timer_.cancel();
  for (; !hungUp_ && !messages_.empty(); messages_.pop_front())
    instrument_.react(messages_.front(), timers_.now());
}

}  // namespace tactus::drivers::sim
