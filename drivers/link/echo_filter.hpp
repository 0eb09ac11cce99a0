// Tells an instrument's echo of what it was sent from its replies.
//
// Equal text doesn't settle it. With headers on, `VOLT?` is answered with `VOLT 5`, which may have
// been the last command, and some instruments confirm a command by repeating it. So a line can be
// doubtful: it is the answer unless another follows.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>

namespace tactus::drivers {

// Whether the text is a prompt such as `SCPI>`, which an instrument sends when it is ready for the
// next line.
bool isPrompt(std::string_view text);

class EchoFilter {
 public:
  enum class Verdict : std::uint8_t {
    Reply,
    Echo,
    Prompt,
    MaybeReply,
    MaybeAnswerToItself,  // it repeats a question that has no ?, whose answer may take its time
  };

  void sent(std::string_view text, bool isQuestion);
  // `question` is the one that is out, if any. An echo that is ended by a CR, and so shares its
  // line with the reply, is taken off `line`.
  Verdict judge(std::string& line, const std::string* question);
  // The last line has been taken as the answer, with or without doubt.
  void answered(Verdict verdict);

  [[nodiscard]] bool questionWasEchoed() const { return questionWasEchoed_; }
  [[nodiscard]] bool echoesQuestions() const { return habit_ == Habit::Echoes; }

 private:
  enum class Habit : std::uint8_t { Unknown, Echoes, Plain };

  // Forgets that message and those before it.
  bool takeEchoed(std::string_view line);
  Verdict judgeEchoOf(std::string_view question);

  std::deque<std::string> unechoed_;
  Habit habit_ = Habit::Unknown;
  bool echoesCommands_ = false;
  bool questionWasEchoed_ = false;
  bool questionMayBeEchoed_ = false;
};

}  // namespace tactus::drivers
