#include "drivers/link/echo_filter.hpp"

#include <algorithm>

#include "base/text/strings.hpp"

namespace tactus::drivers {
namespace {

constexpr std::size_t mostRemembered = 256;
constexpr std::size_t longestRemembered = 4096;
constexpr std::size_t longestPrompt = 24;

// An echo may stand behind a prompt, and may be in capitals.
bool repeats(std::string_view line, std::string_view sent) {
  line = trim(line);
  sent = trim(sent);
  if (line.size() < sent.size() || line.size() > sent.size() + longestPrompt ||
      !equalIgnoringCase(line.substr(line.size() - sent.size()), sent))
    return false;
  const std::string_view prompt = trim(line.substr(0, line.size() - sent.size()));
  return prompt.empty() || std::string_view(">$#%").find(prompt.back()) != std::string_view::npos;
}

}  // namespace

bool isPrompt(std::string_view text) {
  text = trim(text);
  return text.ends_with('>') && text.find('<') == std::string_view::npos;
}

void EchoFilter::sent(std::string_view text, bool isQuestion) {
  if (isQuestion) questionWasEchoed_ = questionMayBeEchoed_ = false;
  if (text.size() > longestRemembered) return;
  if (unechoed_.size() == mostRemembered) unechoed_.pop_front();
  unechoed_.emplace_back(text);
}

bool EchoFilter::takeEchoed(std::string_view line) {
  const auto found = std::find_if(unechoed_.begin(), unechoed_.end(),
                                  [line](const std::string& text) { return repeats(line, text); });
  if (found == unechoed_.end()) return false;
  unechoed_.erase(unechoed_.begin(), found + 1);
  return true;
}

EchoFilter::Verdict EchoFilter::judgeEchoOf(std::string_view question) {
  unechoed_.clear();
  if (habit_ == Habit::Echoes || question.find('?') != std::string_view::npos) {
    habit_ = Habit::Echoes;
    questionWasEchoed_ = true;
    return Verdict::Echo;
  }
  if (habit_ == Habit::Plain) return Verdict::Reply;
  questionMayBeEchoed_ = true;
  return Verdict::MaybeAnswerToItself;
}

EchoFilter::Verdict EchoFilter::judge(std::string& line, const std::string* question) {
  for (std::size_t end = 0; !unechoed_.empty() && (end = line.find('\r')) != std::string::npos;) {
    const std::string_view first = std::string_view(line).substr(0, end);
    const bool isQuestion = question != nullptr && repeats(first, *question);
    if (!takeEchoed(first)) break;
    questionMayBeEchoed_ = questionMayBeEchoed_ || isQuestion;
    line.erase(0, end + 1);
  }
  if (habit_ == Habit::Echoes && trim(line) == ">") return Verdict::Prompt;
  if (question == nullptr) {
    if (!takeEchoed(line)) return Verdict::Reply;
    echoesCommands_ = true;
    return Verdict::Echo;
  }
  if (questionMayBeEchoed_) {
    habit_ = Habit::Echoes;
    questionWasEchoed_ = true;
  }
  if (questionWasEchoed_) return Verdict::Reply;
  if (repeats(line, *question)) return judgeEchoOf(*question);
  const bool mayEcho = habit_ != Habit::Plain || echoesCommands_;
  if (mayEcho && takeEchoed(line)) return Verdict::MaybeReply;
  // It comes before the question's echo, unless the echo has been switched off.
  return habit_ == Habit::Echoes ? Verdict::MaybeReply : Verdict::Reply;
}

void EchoFilter::answered(Verdict verdict) {
  unechoed_.clear();
  if (!questionWasEchoed_) habit_ = Habit::Plain;
  if (verdict == Verdict::MaybeReply) echoesCommands_ = false;
}

}  // namespace tactus::drivers
