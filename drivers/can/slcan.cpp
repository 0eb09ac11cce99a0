// A serial adapter that speaks Lawicel's slcan. A frame is `t`, three hex digits of id, its length,
// and its bytes; `T` has eight of id, and `r` and `R` are remote frames.
//
// The adapter answers each command with CR (a frame also with `z` or `Z` before that), or with BEL
// if it refuses. Some adapters answer nothing at all, so an answer is insisted on only from one
// that has given it before.
#include <fmt/core.h>

#include <algorithm>

#include "base/text/numbers.hpp"
#include "drivers/can/bus.hpp"

namespace tactus::drivers::can {
namespace {

using driver::Failure;
using std::chrono::milliseconds;

constexpr std::uint32_t lastStandardId = 0x7FF;
constexpr std::size_t longestLine = 64;
constexpr milliseconds forDueAnswer{1000};
constexpr milliseconds forFirstAnswer{100};
constexpr milliseconds forRefusal{20};

// Four more digits are the adapter's time stamp.
std::optional<Frame> frameIn(std::string_view line) {
  const std::size_t digits = line.starts_with('T') ? 8 : 3;
  if (line.size() < digits + 2 || (line[0] != 't' && line[0] != 'T')) return std::nullopt;
  const auto id = parseWhole(line.substr(1, digits), 16);
  const auto size = static_cast<std::size_t>(line[digits + 1] - '0');
  line.remove_prefix(digits + 2);
  if (!id || size > 8 || (digits == 8) != (*id > lastStandardId) ||
      (line.size() != 2 * size && line.size() != (2 * size) + 4))
    return std::nullopt;
  Frame frame{static_cast<std::uint32_t>(*id)};
  for (std::size_t index = 0; index < size; ++index) {
    const auto byte = parseWhole(line.substr(2 * index, 2), 16);
    if (!byte) return std::nullopt;
    frame.data += static_cast<char>(static_cast<unsigned char>(*byte));
  }
  return frame;
}

std::string lineOf(const Frame& frame) {
  std::string line = frame.id > lastStandardId
                         ? fmt::format("{}{:08X}", frame.isRemote ? 'R' : 'T', frame.id)
                         : fmt::format("{}{:03X}", frame.isRemote ? 'r' : 't', frame.id);
  line += std::to_string(frame.data.size());
  for (const char byte : frame.isRemote ? "" : frame.data)
    line += fmt::format("{:02X}", static_cast<unsigned char>(byte));
  return line + '\r';
}

class Slcan final : public Bus {
 public:
  Slcan(const SerialPort& port, std::size_t bitrateIndex, driver::Host& host)
      : wire_(port.open()), host_(host) {
    // These end any half-written command, and close the channel. Both may be refused.
    wire_.write("\rC\r");
    awaitAnswers(2, forFirstAnswer);
    const milliseconds patience = answers_.empty() ? forFirstAnswer : forDueAnswer;
    answers_.clear();
    wire_.write(fmt::format("S{}\rO\r", bitrateIndex));
    awaitAnswers(2, patience);
    if (std::count(answers_.begin(), answers_.end(), Answer::Refused) > 0) {
      // At another bitrate, it would disturb the whole bus.
      wire_.write("C\r");
      throw Failure(Failure::Kind::NotSent, answers_[0] == Answer::Refused && answers_.size() > 1
                                                ? fmt::format("the adapter refuses the bitrate {}",
                                                              slcanBitrates.at(bitrateIndex))
                                                : "the adapter refuses to open the bus");
    }
    answers_.clear();
  }

  [[nodiscard]] const Wire& wire() const override { return wire_; }

  void send(const Frame& frame) override {
    readUnasked();
    wire_.write(lineOf(frame));
    const milliseconds patience = patienceForFrame();
    hasSent_ = true;
    afterSending([&] { awaitAnswers(1, patience); });
    if (answers_.empty() && confirmsFrames_)
      throw Failure(Failure::Kind::Lost, "the adapter hasn't confirmed the frame");
    if (answers_.empty()) return;
    if (std::exchange(answers_, {})[0] == Answer::Refused) {
      throw Failure(Failure::Kind::Refused,
                    "the adapter refused the frame; check the cable, its terminators and the "
                    "bitrate");
    }
    confirmsFrames_ = true;
  }

  void receive(std::deque<Frame>& frames) override {
    readUnasked();
    for (Frame& frame : std::exchange(frames_, {})) frames.push_back(std::move(frame));
  }

 private:
  enum class Answer : std::uint8_t { Done, Refused };

  [[nodiscard]] milliseconds patienceForFrame() const {
    if (confirmsFrames_) return forDueAnswer;
    if (!hasSent_) return hasAnswered_ ? forDueAnswer / 2 : forFirstAnswer;
    return hasAnswered_ ? forRefusal : milliseconds(0);
  }

  void awaitAnswers(std::size_t count, milliseconds patience) {
    const Clock::time_point deadline = Clock::now() + patience;
    while (answers_.size() < count && Clock::now() < deadline && wire_.awaitInput(deadline)) read();
  }

  void readUnasked() {
    read();
    for (const Answer answer : std::exchange(answers_, {})) {
      if (answer == Answer::Refused) host_.warn("the adapter has refused an earlier frame");
    }
  }

  void read() {
    for (const char c : wire_.read()) {
      if (c == '\a') {
        takeAnswer(Answer::Refused);
      } else if (c == '\r' && (line_.empty() || line_ == "z" || line_ == "Z")) {
        takeAnswer(Answer::Done);
      } else if (c != '\r' && c != '\n') {
        if (line_.size() < longestLine) line_ += c;
      } else if (auto frame = frameIn(std::exchange(line_, {}))) {
        frames_.push_back(std::move(*frame));
      }
    }
  }

  void takeAnswer(Answer answer) {
    answers_.push_back(answer);
    hasAnswered_ = true;
    if (answer == Answer::Done) line_.clear();
  }

  Wire wire_;
  driver::Host& host_;
  std::string line_;
  std::deque<Frame> frames_;
  std::vector<Answer> answers_;
  bool hasAnswered_ = false;
  bool hasSent_ = false;
  bool confirmsFrames_ = false;
};

}  // namespace

std::unique_ptr<Bus> openSlcan(const SerialPort& port, std::size_t bitrateIndex,
                               driver::Host& host) {
  return std::make_unique<Slcan>(port, bitrateIndex, host);
}

}  // namespace tactus::drivers::can
