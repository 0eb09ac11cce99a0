// The link's timing, in virtual time. tests/system/drivers/test_lab_faults.py has the real sockets.
#include "drivers/link/link.hpp"

#include <gtest/gtest.h>

#include <deque>
#include <memory>
#include <random>
#include <utility>

#include "drivers/io/asio_reactor.hpp"
#include "tests/unit/script_run.hpp"

namespace tactus {
namespace {

// The test plays the instrument.
class ScriptedTransport final : public drivers::Transport {
 public:
  ScriptedTransport(vm::Timers& timers, bool isSerial)
      : isBridge(isSerial), timers_(timers), isSerial_(isSerial) {}

  [[nodiscard]] Traits traits() const override {
    return {.simulated = true,
            .replyWindow = 50 * millisecond,
            .lateReply = isSerial_ ? 2 * second : 0,
            .keepsLateReplies = isSerial_};
  }
  void open(Listener& listener) override {
    listener_ = &listener;
    connections += refusing ? 0 : 1;
    if (refusing) {
      listener.closed("refused", 0);
    } else {
      listener.opened();
    }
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
  vm::Timers& timers_;
  bool isSerial_;
  Listener* listener_ = nullptr;
  std::deque<vm::Timer> replies_;
};

class LinkTest : public testing::Test {
 protected:
  void start(drivers::LinkSettings settings = {}, bool isSerial = false) {
    auto transport = std::make_unique<ScriptedTransport>(loop.timers(), isSerial);
    peer = transport.get();
    settings.emptyReplies = false;
    link.emplace(std::move(transport), std::move(settings),
                 drivers::LinkLog{"HV", "test", recorder, traffic}, loop);
  }

  drivers::Answer ask(const std::string& text, Nanoseconds timeout = second,
                      bool wantsBlock = false) {
    std::optional<drivers::Answer> result;
    link->ask(drivers::newQuestionId(),
              {.text = text,
               .timeout = timeout,
               .wantsBlock = wantsBlock,
               .onAnswer = [&result](const drivers::Answer& answer) { result = answer; }});
    while (!result) loop.advance();
    return *result;
  }

  void pass(Nanoseconds time) {
    bool over = false;
    vm::Timer timer(loop.timers());
    timer.after(time, [&over] { over = true; });
    while (!over) loop.advance();
  }

  // Each question is answered with "re" and its own text after a random delay, or never.
  void expectNoCrossedReplies(unsigned seed) {
    std::mt19937 random(seed);
    Nanoseconds busyUntil = 0;
    peer->onLine = [&](const std::string& line) {
      if (line.back() != '?' || random() % 8 == 0) return;
      const auto work =
          static_cast<Nanoseconds>(random() % 4 == 0 ? random() % 3000 : 1) * millisecond;
      busyUntil = std::max(busyUntil, loop.clock().now()) + work;
      peer->replyAfter(busyUntil - loop.clock().now(),
                       "re " + line + (random() % 2 == 0 ? "\r\n" : "\n\n"));
    };
    int answered = 0;
    for (int index = 0; index < 2000; ++index) {
      const std::string question = "Q" + std::to_string(index) + "?";
      if (random() % 5 == 0) link->send(random() % 2 == 0 ? "SET 1" : "PLAIN?");
      const drivers::Answer answer = ask(question);
      if (answer.kind != drivers::Answer::Kind::Reply) continue;
      ASSERT_EQ(answer.text, "re " + question);
      ++answered;
    }
    EXPECT_GT(answered, 600);
  }

  // An instrument that works off one line after the other. A reply is a delay and its bytes.
  using Replies = std::vector<std::pair<Nanoseconds, std::string>>;
  void answerInOrder(std::function<Replies(const std::string&)> work) {
    peer->onLine = [this, work = std::move(work),
                    busyUntil = Nanoseconds{0}](const std::string& line) mutable {
      for (const auto& [delay, bytes] : work(line)) {
        busyUntil = std::max(busyUntil, loop.clock().now()) + delay;
        peer->replyAfter(busyUntil - loop.clock().now(), bytes);
      }
    };
  }

  drivers::AsioReactor reactor;
  vm::EventLoop loop{vm::Clock::Kind::Virtual, reactor};
  Recorder recorder;
  drivers::TrafficObserver traffic;
  ScriptedTransport* peer = nullptr;
  std::optional<drivers::Link> link;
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
    peer->replyAfter(line == "A?" ? 2 * second : 0, "re " + line + "\n");
  };
  EXPECT_EQ(ask("A?").kind, drivers::Answer::Kind::Missing);
  pass(2 * second);
  EXPECT_EQ(ask("B?").text, "re B?");
  EXPECT_EQ(peer->connections, 1);
}

TEST_F(LinkTest, WhatFollowsABlockInItsReplyReachesNoQuestion) {
  const std::vector<std::pair<std::string, std::string>> cases = {{"CURV?;*OPC?", ";1\n"},
                                                                  {"CURV?;*OPC?", "\n1\n"},
                                                                  {"CURV?", ",#12cd\n"},
                                                                  {"CURV?", ",#12\n\n,#11\n\r\n"},
                                                                  {"CURV?", ",5\n"},
                                                                  {"CURV?;CURV?", ";#12c\n\n"},
                                                                  {"CURV?", "xy\n"},
                                                                  {"CURV?", "\n"},
                                                                  {"CURV?", ""}};
  for (const Nanoseconds delay : {Nanoseconds{0}, 10 * millisecond, 300 * millisecond}) {
    for (const bool isSerial : {false, true}) {
      for (const auto& [question, rest] : cases) {
        // Text that comes so late behind a first block could as well be the next answer.
        if (rest == "xy\n" && delay > 50 * millisecond) continue;
        SCOPED_TRACE(question + rest + std::to_string(delay) + (isSerial ? " serial" : ""));
        start({}, isSerial);
        answerInOrder([delay, rest = rest](const std::string& line) {
          return line.starts_with("CURV") ? Replies{{0, "#12a;"}, {delay, rest}}
                                          : Replies{{0, "re " + line + "\n"}};
        });
        for (int round = 0; round < 2; ++round) {
          EXPECT_EQ(ask(question, second, true).text, "a;");
          EXPECT_EQ(ask("A?").text, "re A?");
          EXPECT_EQ(ask("B?").text, "re B?");
        }
      }
    }
  }
}

TEST_F(LinkTest, BlocksAskedForAsTextShiftNoReply) {
  for (const bool isSerial : {false, true}) {
    start({}, isSerial);
    answerInOrder([](const std::string& line) {
      if (line == "CURV?")
        return Replies{
            {0, "#12ab,#16c\n"}, {400 * millisecond, "d\n"}, {400 * millisecond, "ef\n"}};
      return Replies{{0, "re " + line + "\n"}};
    });
    ask("CURV?");
    EXPECT_EQ(ask("A?").text, "re A?");
    EXPECT_EQ(ask("B?").text, "re B?");
  }
}

TEST_F(LinkTest, EchoesAreSkipped) {
  for (const Nanoseconds delay : {Nanoseconds{0}, 200 * millisecond}) {
    for (const auto& [prompt, ending] : {std::pair{"", "\r\n"}, {"> ", "\n"}, {"", "\r"}}) {
      for (const std::string mark : {"?", ""}) {
        start();
        answerInOrder([=, prompt = prompt, ending = ending](const std::string& line) {
          Replies replies = {{delay, prompt + line + ending}};
          if (!line.starts_with("SET")) replies.emplace_back(2 * second, "re " + line + "\n");
          return replies;
        });
        for (int round = 0; round < 3; ++round) {
          link->send("SET " + std::to_string(round));
          const std::string question = "READ" + std::to_string(round) + mark;
          EXPECT_EQ(ask(question, 5 * second).text, "re " + question) << delay << prompt << ending;
        }
      }
    }
  }
}

TEST_F(LinkTest, AnEchoCanBeSwitchedOff) {
  start();
  bool echoes = true;
  answerInOrder([&echoes](const std::string& line) {
    const std::string echo = std::exchange(echoes, echoes && line != "ECHO 0") ? line + "\n" : "";
    return Replies{{0, echo + (line.ends_with('?') ? "re " + line + "\n" : "")}};
  });
  EXPECT_EQ(ask("A?").text, "re A?");
  link->send("ECHO 0");
  EXPECT_EQ(ask("B?").text, "re B?");
  const Nanoseconds before = loop.clock().now();
  EXPECT_EQ(ask("C?").text, "re C?");
  EXPECT_EQ(loop.clock().now(), before);
}

TEST_F(LinkTest, AnAnswerMayLookLikeWhatWasSent) {
  start();
  answerInOrder([](const std::string& line) {
    return line == "VOLT 5" ? Replies() : Replies{{0, line == "VOLT?" ? "VOLT 5\n" : line + "\n"}};
  });
  for (int round = 0; round < 2; ++round) {
    link->send("VOLT 5");
    EXPECT_EQ(ask("VOLT?").text, "VOLT 5");
    EXPECT_EQ(ask("SP 7").text, "SP 7");
  }
  EXPECT_LT(loop.clock().now(), 2 * second);
}

TEST_F(LinkTest, OnASerialLineNoReplyIsTooLateToBeKnown) {
  for (Nanoseconds late = 1100 * millisecond; late < 20 * second; late += 130 * millisecond) {
    start({}, true);
    answerInOrder([late](const std::string& line) {
      return line == "*OPC?" ? Replies{{late, "1\n"}}
                             : Replies{{300 * millisecond, "re " + line + "\n"}};
    });
    EXPECT_EQ(ask("*OPC?").kind, drivers::Answer::Kind::Missing);
    drivers::Answer answer;
    for (int index = 0; index < 12; ++index) {
      const std::string question = "Q" + std::to_string(index) + "?";
      answer = ask(question);
      ASSERT_TRUE(answer.kind == drivers::Answer::Kind::Missing || answer.text == "re " + question)
          << late << answer.text;
    }
    EXPECT_EQ(answer.kind, drivers::Answer::Kind::Reply);
  }
}

TEST_F(LinkTest, OnASerialLineAnInstrumentThatIsAlwaysLateCrossesNothing) {
  start({}, true);
  answerInOrder(
      [](const std::string& line) { return Replies{{3500 * millisecond, "re " + line + "\n"}}; });
  for (int index = 0; index < 50; ++index) {
    const std::string question = "Q" + std::to_string(index) + "?";
    const drivers::Answer answer = ask(question);
    ASSERT_TRUE(answer.kind == drivers::Answer::Kind::Missing || answer.text == "re " + question)
        << answer.text;
  }
}

TEST_F(LinkTest, OnASerialLineALateCompletionIsNoAnswerToAQuestionThatHasNone) {
  start({}, true);
  answerInOrder([](const std::string& line) {
    if (line == "*OPC?") return Replies{{3500 * millisecond, "1\n"}};
    return line == "UNKNOWN?" ? Replies() : Replies{{0, "re " + line + "\n"}};
  });
  EXPECT_EQ(ask("*OPC?").kind, drivers::Answer::Kind::Missing);
  EXPECT_EQ(ask("UNKNOWN?").kind, drivers::Answer::Kind::Missing);
  EXPECT_EQ(ask("A?").text, "re A?");
  EXPECT_EQ(ask("B?").text, "re B?");
  const Nanoseconds before = loop.clock().now();
  EXPECT_EQ(ask("C?").text, "re C?");
  EXPECT_EQ(loop.clock().now(), before);
}

TEST_F(LinkTest, OnASerialLineAWrongAssumptionIsFoundOutAndShiftsNothing) {
  for (Nanoseconds later = 4 * second; later < 12 * second; later += 170 * millisecond) {
    start({}, true);
    answerInOrder([later](const std::string& line) {
      const Nanoseconds delay = line == "Q0?" ? 3500 * millisecond : 100 * millisecond;
      return Replies{{line == "Q1?" ? later : delay, "re " + line + "\n"}};
    });
    int crossed = 0;
    int admitted = 0;
    for (int index = 0; index < 12; ++index) {
      const std::string question = "Q" + std::to_string(index) + "?";
      const drivers::Answer answer = ask(question);
      crossed +=
          answer.kind == drivers::Answer::Kind::Reply && answer.text != "re " + question ? 1 : 0;
      admitted += answer.kind == drivers::Answer::Kind::Unusable ? 1 : 0;
    }
    EXPECT_LE(crossed, 1) << later;
    EXPECT_EQ(admitted, crossed) << later;
  }
}

TEST_F(LinkTest, APromptHoldsNothingUp) {
  for (const std::string prompt : {"> ", "SCPI>", ">\r\n", "$ "}) {
    for (const std::string sync : {"", "*IDN?"}) {
      SCOPED_TRACE(prompt + sync);
      start({.syncQuestion = sync, .syncAnswer = "re *IDN"}, true);
      answerInOrder([prompt](const std::string& line) {
        std::string bytes = line;
        if (line != "NONE?") bytes.append("\r\nre ").append(line);
        return Replies{{0, bytes.append("\r\n").append(prompt)}};
      });
      const Nanoseconds before = loop.clock().now();
      EXPECT_EQ(ask("A?").text, "re A?");
      EXPECT_EQ(ask("NONE?").kind, drivers::Answer::Kind::Missing);
      EXPECT_EQ(ask("B?").text, "re B?");
      EXPECT_EQ(ask("C?").text, "re C?");
      EXPECT_LT(loop.clock().now() - before, 15 * second);
    }
  }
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
  EXPECT_EQ(ask("Q?", 2 * second).kind, drivers::Answer::Kind::Missing);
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
