// What all channels share: their queue of messages, their open questions, and the ids of those.
#include "drivers/channel/send_queue.hpp"

#include <gtest/gtest.h>

#include <set>
#include <type_traits>

#include "drivers/channel/open_questions.hpp"
#include "drivers/io/asio_reactor.hpp"

namespace tactus {
namespace {

using QueuedTexts = std::vector<std::string>;

class SendQueueTest : public testing::Test {
 protected:
  void addCommand(const std::string& text, std::uint32_t author, bool isCleanup = false) {
    drivers::QueuedCommand command{text, {.author = {author, vm::Author::Kind::OtherHost}}};
    command.envelope.author.isCleanup = isCleanup;
    queue.addCommand(std::move(command));
  }

  QueuedTexts withdraw(bool firstIsOnItsWay, bool isForPause = false) {
    const vm::Withdrawal order{.isOf = [](const vm::Author& author) { return author.number != 2; },
                               .isForPause = isForPause};
    QueuedTexts texts;
    for (const drivers::QueuedCommand& command : queue.withdraw(order, firstIsOnItsWay))
      texts.push_back(command.text);
    return texts;
  }

  QueuedTexts sendAll() {
    QueuedTexts texts;
    while (!queue.empty()) texts.push_back(queue.takeFirst().text);
    return texts;
  }

  drivers::SendQueue<> queue;
};

TEST_F(SendQueueTest, KeepsTheOrderAndCountsTheBytes) {
  const drivers::QuestionId dropped = drivers::newQuestionId();
  addCommand("VOLT 1", 1);
  queue.addQuestion(dropped, "VOLT?");
  queue.addQuestion(drivers::newQuestionId(), "CURR?");
  addCommand("OUTP ON", 1);
  queue.addQuestionBefore(queue.begin(), drivers::newQuestionId(), "*IDN?");
  EXPECT_EQ(queue.bytes(), 28U);
  EXPECT_EQ(queue.commandTexts(), (QueuedTexts{"VOLT 1", "OUTP ON"}));

  queue.take(queue.find(dropped));
  EXPECT_TRUE(queue.find(dropped) == queue.end());
  EXPECT_EQ(sendAll(), (QueuedTexts{"*IDN?", "VOLT 1", "CURR?", "OUTP ON"}));
  EXPECT_EQ(queue.bytes(), 0U);
}

TEST_F(SendQueueTest, AWithdrawalLeavesQuestionsCleanupAndOtherAuthors) {
  addCommand("VOLT 1", 1);
  queue.addQuestion(drivers::newQuestionId(), "VOLT?");
  addCommand("CURR 2", 2);
  addCommand("VOLT 3", 1);
  addCommand("OUTP OFF", 1, true);
  EXPECT_EQ(withdraw(false), (QueuedTexts{"VOLT 1", "VOLT 3"}));
  EXPECT_EQ(sendAll(), (QueuedTexts{"VOLT?", "CURR 2", "OUTP OFF"}));
  EXPECT_EQ(queue.bytes(), 0U);
}

TEST_F(SendQueueTest, ACommandOnItsWayStaysAndIsMarkedUnlessTheSequenceOnlyPauses) {
  addCommand("VOLT 1000", 1);
  addCommand("VOLT 2000", 1);
  EXPECT_EQ(withdraw(true, true), QueuedTexts{"VOLT 2000"});
  EXPECT_FALSE(queue.front().isWithdrawn);
  EXPECT_EQ(withdraw(true), QueuedTexts{});
  EXPECT_TRUE(queue.front().isWithdrawn);
  EXPECT_EQ(withdraw(true, true), QueuedTexts{});
  EXPECT_TRUE(queue.front().isWithdrawn);
}

class OpenQuestionsTest : public testing::Test {
 protected:
  void pass(Nanoseconds time) {
    bool isOver = false;
    vm::Timer timer(loop.timers());
    timer.after(time, [&isOver] { isOver = true; });
    while (!isOver) loop.advance();
  }

  // Gives up by noting the time, and closing the question.
  drivers::QuestionId addWaiting(Nanoseconds timeout) {
    const drivers::QuestionId id = drivers::newQuestionId();
    questions.add(id, {.timeout = timeout})
        .awaitTurn([this] { return isLineHealthy; },
                   [this, id] {
                     gaveUpAt = loop.clock().now();
                     questions.close(id);
                   });
    return id;
  }

  drivers::AsioReactor reactor;
  vm::EventLoop loop{vm::Clock::Kind::Virtual, reactor};
  drivers::OpenQuestions questions{loop.timers()};
  bool isLineHealthy = true;
  Nanoseconds gaveUpAt = never;
};

TEST_F(OpenQuestionsTest, EachQuestionIsClosedOnceAndByItsOwnId) {
  const drivers::QuestionId volts = drivers::newQuestionId();
  const drivers::QuestionId amperes = drivers::newQuestionId();
  questions.add(volts, {.text = "VOLT?"});
  questions.add(amperes, {.text = "CURR?"});
  EXPECT_EQ(questions.close(volts).value().text, "VOLT?");
  EXPECT_FALSE(questions.close(volts).has_value());
  EXPECT_EQ(questions.find(volts), nullptr);
  EXPECT_EQ(questions.close(amperes).value().text, "CURR?");
  EXPECT_TRUE(questions.empty());
}

TEST_F(OpenQuestionsTest, AQueuedQuestionFailsAfterItsTimeoutOnALineInTrouble) {
  isLineHealthy = false;
  addWaiting(3 * second);
  pass(10 * second);
  EXPECT_EQ(gaveUpAt, 3 * second);
}

TEST_F(OpenQuestionsTest, AQueuedQuestionWaitsForAsLongAsTheLineIsHealthy) {
  const drivers::QuestionId id = addWaiting(second);
  pass(5050 * millisecond);
  EXPECT_TRUE(questions.contains(id));
  isLineHealthy = false;
  pass(second);
  EXPECT_EQ(gaveUpAt, 5100 * millisecond);
}

TEST_F(OpenQuestionsTest, ClosingAQuestionCancelsItsTimer) {
  isLineHealthy = false;
  questions.close(addWaiting(second));
  pass(10 * second);
  EXPECT_EQ(gaveUpAt, never);
}

TEST_F(OpenQuestionsTest, ATimeoutNamesItsLength) {
  const drivers::Answer answer = drivers::timeoutAnswer({.timeout = 250 * millisecond});
  EXPECT_EQ(answer.kind, drivers::Answer::Kind::Missing);
  EXPECT_EQ(answer.text, "timeout after 0.25 s");
}

// No asker can make up an id of its own.
static_assert(!std::is_constructible_v<drivers::QuestionId, std::uint64_t>);
static_assert(!std::is_default_constructible_v<drivers::QuestionId>);

TEST(QuestionIds, NeverRepeat) {
  std::set<drivers::QuestionId> ids;
  for (int count = 0; count < 1000; ++count) ids.insert(drivers::newQuestionId());
  EXPECT_EQ(ids.size(), 1000U);
}

}  // namespace
}  // namespace tactus
