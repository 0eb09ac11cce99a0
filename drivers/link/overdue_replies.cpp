#include "drivers/link/overdue_replies.hpp"

#include <algorithm>

#include "base/scpi/replies.hpp"
#include "base/text/strings.hpp"

namespace tactus::drivers {
namespace {

constexpr Nanoseconds slowestInstrument = 10 * second;
constexpr Nanoseconds briefSilence = 2 * second;

bool awaitsCompletion(std::string_view message) {
  return toUpper(trim(message)).ends_with("*OPC?");
}

}  // namespace

void OverdueReplies::noteCause(std::string_view message, Nanoseconds sentAt) {
  if (count_ > 0) return;
  wasCut_ = false;
  cause_ = message.substr(0, 256);
  causedAt_ = sentAt;
}

void OverdueReplies::add(std::size_t replies) {
  count_ += replies;
  isConfirming_ = isConfirming_ && replies == 0;
}

void OverdueReplies::arrived() {
  if (count_ == 0) return;
  --count_;
  if (count_ > 0) return;
  // So every question had an answer after all.
  misanswered_ = std::exchange(assumed_, {});
  isConfirming_ = false;
}

void OverdueReplies::assumeAnswered(std::string_view question) {
  isCountLost_ = false;
  if (count_ > 0 && !std::exchange(isConfirming_, true)) {
    assumed_ = question;
    return;
  }
  count_ = 0;
  wasCut_ = isConfirming_ = false;
  assumed_.clear();
}

Nanoseconds OverdueReplies::silenceNeeded(Nanoseconds timeout, Nanoseconds now) const {
  // The count is full, but a late reply may have had several lines.
  if (!any()) return window_;
  if (isConfirming_) return std::clamp(timeout, window_, std::max(window_, briefSilence));
  // If this is the late reply, the instrument is slow, and may need as long again.
  const Nanoseconds taken = now - causedAt_;
  const Nanoseconds silence =
      std::max(timeout, taken < slowestInstrument ? taken + (taken / 4) : 0);
  return std::max(window_, std::min(silence, wasCut_ ? briefSilence : longestSilence_));
}

bool OverdueReplies::explains(std::string_view question, std::string_view line) const {
  return count_ > 0 && assumed_.empty() && awaitsCompletion(cause_) &&
         !awaitsCompletion(question) && parseScpiNumber(trim(line)) == 1;
}

}  // namespace tactus::drivers
