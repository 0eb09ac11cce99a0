// The link's timing, in virtual time. tests/system/test_lab_faults.py has the real sockets.
#include "drivers/link/link.hpp"

#include <gtest/gtest.h>

#include <deque>
#include <memory>
#include <random>
#include <utility>

#include "drivers/asio_reactor.hpp"
#include "tests/unit/script_run.hpp"

namespace tactus {
namespace {

// The test plays the instrument.
class ScriptedTransport final : public Transport {
 public:
  explicit ScriptedTransport(Timers& timers) : timers_(timers) {}

  [[nodiscard]] Traits traits() const override {
    return {.simulated = true, .replyWindow = 50 * millisecond};
  }
  void open(Listener& listener) override {
    listener_ = &listener;
    connections += refusing ? 0 : 1;
    refusing ? listener.closed("refused", 0) : listener.opened();
  }
  std::size_t write(std::string_view bytes) override {
    bytes = bytes.substr(0, room);
    room -= bytes.size();
    written += bytes;
    if (onLine && bytes.ends_with('\n')) onLine(std::string(bytes.substr(0, bytes.size() - 1)));
    return bytes.size();
  }
  void drain() override {}
  void finishWriting() override {}
  [[nodiscard]] std::size_t unacknowledged() const override { return 0; }
  void close() override {
    if (!isBridge) replies_.clear();
  }

  void replyAfter(Nanoseconds delay, const std::string& bytes) {
    replies_.emplace_back(timers_).after(delay, [this, bytes] { listener_->received(bytes); });
  }
  void hangUp() { listener_->closed("gone", 0); }

  std::function<void(const std::string&)> onLine;
  std::string written;
  std::size_t room = SIZE_MAX;
  int connections = 0;
  bool refusing = false;
  bool isBridge = false;  // to a serial port: replies outlive the connection

 private:
  Timers& timers_;
  Listener* listener_ = nullptr;
  std::deque<Timer> replies_;
};

class LinkTest : public testing::Test {
 protected:
  void start(LinkSettings settings = {}) {
    auto transport = std::make_unique<ScriptedTransport>(loop.timers());
    peer = transport.get();
    settings.emptyReplies = false;
    link.emplace(std::move(transport), std::move(settings),
                 LinkVoice{"HV", "test", recorder, traffic}, loop);
  }

  Answer ask(const std::string& text, Nanoseconds timeout = second) {
    std::optional<Answer> result;
    link->ask(1, {.text = text, .timeout = timeout, .onAnswer = [&result](const Answer& answer) {
                    result = answer;
                  }});
    while (!result) loop.advance();
    return *result;
  }

  void pass(Nanoseconds time) {
    bool over = false;
    Timer timer(loop.timers());
    timer.after(time, [&over] { over = true; });
    while (!over) loop.advance();
  }

  // Each question is answered with its own text after a random delay, or never.
  void expectNoCrossedReplies(unsigned seed) {
    std::mt19937 random(seed);
    Nanoseconds busyUntil = 0;
    peer->onLine = [&](const std::string& line) {
      if (line.back() != '?' || random() % 8 == 0) return;
      const auto work =
          static_cast<Nanoseconds>(random() % 4 == 0 ? random() % 3000 : 1) * millisecond;
      busyUntil = std::max(busyUntil, loop.clock().now()) + work;
      peer->replyAfter(busyUntil - loop.clock().now(),
                       line + (random() % 2 == 0 ? "\r\n" : "\n\n"));
    };
    int answered = 0;
    for (int index = 0; index < 2000; ++index) {
      const std::string question = "Q" + std::to_string(index) + "?";
      if (random() % 5 == 0) link->send(random() % 2 == 0 ? "SET 1" : "PLAIN?");
      const Answer answer = ask(question);
      if (answer.kind != Answer::Kind::Reply) continue;
      ASSERT_EQ(answer.text, question);
      ++answered;
    }
    EXPECT_GT(answered, 600);
  }

  AsioReactor reactor;
  EventLoop loop{Clock::Kind::Virtual, reactor};
  Recorder recorder;
  TrafficObserver traffic;
  ScriptedTransport* peer = nullptr;
  std::optional<Link> link;
};

TEST_F(LinkTest, RandomDelaysNeverCrossReplies) {
  start();
  expectNoCrossedReplies(1);
}

TEST_F(LinkTest, ASyncQuestionKeepsABridgeAligned) {
  start({.syncQuestion = "*IDN?", .syncAnswer = "*IDN"});
  peer->isBridge = true;
  expectNoCrossedReplies(2);
}

TEST_F(LinkTest, ALateReplyThatHasArrivedCostsNoReconnection) {
  start();
  peer->onLine = [this](const std::string& line) {
    peer->replyAfter(line == "A?" ? 2 * second : 0, line + "\n");
  };
  EXPECT_EQ(ask("A?").kind, Answer::Kind::Missing);
  pass(2 * second);
  EXPECT_EQ(ask("B?").text, "B?");
  EXPECT_EQ(peer->connections, 1);
}

TEST_F(LinkTest, ListensOnlyAfterTheFirstCommandOfEachKind) {
  start();
  peer->onLine = [this](const std::string& line) {
    if (line == "V?") peer->replyAfter(0, "1\n");
  };
  for (int pass = 0; pass < 200; ++pass) {
    link->send("CH" + std::to_string(pass) + ":VOLT 1");
    link->send("CURR 2");
    ASSERT_EQ(ask("V?").text, "1");
  }
  EXPECT_EQ(loop.clock().now(), 50 * millisecond);
}

TEST_F(LinkTest, KeepsTheGapBetweenMessages) {
  start({.gap = 30 * millisecond});
  std::vector<Nanoseconds> times;
  peer->onLine = [&](const std::string&) { times.push_back(loop.clock().now() / millisecond); };
  for (int count = 0; count < 3; ++count) link->send("STEP");
  pass(second);
  EXPECT_EQ(times, (std::vector<Nanoseconds>{0, 30, 60}));
}

TEST_F(LinkTest, RepeatsOnlyTheCommandThatWasHalfWritten) {
  start();
  peer->room = 6;
  for (const char* command : {"ONE", "TWO", "THREE"}) link->send(command);
  EXPECT_EQ(std::exchange(peer->written, {}), "ONE\nTW");
  peer->room = SIZE_MAX;
  peer->hangUp();
  pass(second);
  EXPECT_EQ(peer->written, "TWO\nTHREE\n");
}

TEST_F(LinkTest, AQuestionThatFailedWhileDownIsNotSentLater) {
  start();
  peer->refusing = true;
  link->send("FIRST");
  EXPECT_EQ(ask("Q?", 2 * second).kind, Answer::Kind::Missing);
  EXPECT_EQ(loop.clock().now(), 2 * second);
  link->send("SECOND");
  peer->refusing = false;
  pass(second);
  EXPECT_EQ(peer->written, "FIRST\nSECOND\n");
}

TEST_F(LinkTest, GivesUpDeliveryAfterFiveSeconds) {
  start();
  peer->refusing = true;
  link->send("OUTPUT OFF");
  link->finish();
  while (!link->isFinished()) loop.advance();
  EXPECT_EQ(loop.clock().now(), 5 * second);
  EXPECT_EQ(link->undelivered(), std::vector<std::string>{"OUTPUT OFF"});
}

}  // namespace
}  // namespace tactus
