// The conversation with one node: commands and questions go out in order, one question at a time,
// and a reply only ever reaches the question that it answers.
#pragma once

#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "drivers/channel/endpoint.hpp"
#include "drivers/channel/open_questions.hpp"
#include "drivers/channel/send_queue.hpp"
#include "drivers/link/alignment.hpp"
#include "drivers/link/connection.hpp"
#include "drivers/link/echo_filter.hpp"
#include "drivers/link/reply_framer.hpp"
#include "drivers/link/settings.hpp"
#include "drivers/link/synchroniser.hpp"
#include "vm/events/event_loop.hpp"

namespace tactus::drivers {

class Link final : public Endpoint, private Connection::User {
 public:
  Link(std::unique_ptr<Transport> transport, LinkSettings settings, LinkLog log,
       vm::EventLoop& loop);

  [[nodiscard]] std::string_view terminator() const override { return settings_.terminator; }
  [[nodiscard]] bool isSimulated() const override { return traits_.simulated; }
  [[nodiscard]] const std::string& address() const override { return log_.address; }
  [[nodiscard]] State state() const override {
    if (connection_.isDown()) return State::Down;
    return connection_.isOpen() ? State::Up : State::Idle;
  }
  // Connects now. From then on, a line that begins with a colon is a message, and never a reply.
  void forwardMessages(std::function<void(std::string_view)> onMessage);

  void submit(QueuedCommand command) override;
  std::vector<QueuedCommand> withdraw(const vm::Withdrawal& order) override;
  void ask(QuestionId id, Question question) override;
  void abandon(QuestionId id) override;
  [[nodiscard]] std::string whyFull() const override;
  [[nodiscard]] bool isCongested() const override;

  void finish() override;
  [[nodiscard]] bool isFinished() const override { return connection_.isEnded(); }
  [[nodiscard]] std::vector<std::string> undelivered() const override;
  [[nodiscard]] std::string problem() const override { return connection_.problem(); }
  [[nodiscard]] std::vector<std::string> failed() const override { return connection_.lost(); }

 private:
  struct Message : QueuedMessage {
    bool isSync = false;          // It is the node's syncQuestion, which the link asks by itself.
    bool hasReconnected = false;  // The connection has been replaced for this question's sake.
  };
  // A line that will be taken for the answer unless another follows it.
  struct Candidate {
    ReplyFramer::Frame frame;
    EchoFilter::Verdict verdict;
  };

  void connected() override;
  void received(std::string_view bytes) override;
  void disconnected() override;
  void mayProceed() override { pump(); }

  void pump();
  void pumpSoon();
  void dropWithdrawn();
  bool step();
  bool mayAsk();
  void written();
  [[nodiscard]] bool isAwaited(const Message& message) const;
  [[nodiscard]] bool firstIsAwaited() const { return !queue_.empty() && isAwaited(queue_.front()); }
  std::optional<Question> takeBack(QuestionId id);
  Question giveUpOnAsked();
  Question closeAsked();
  void timeOut(std::string hint = {});
  void failLate(const Question& question, Answer answer);
  void awaitProgress();
  void endConnection();

  // link_replies.cpp
  [[nodiscard]] Nanoseconds listenUntil() const;
  void onFrame(ReplyFramer::Frame frame);
  void awaitAnswer();
  void awaitSilence();
  void acceptCandidate();
  void passOverCandidate();
  void answerWith(ReplyFramer::Frame frame, EchoFilter::Verdict verdict);
  void discard(const ReplyFramer::Frame& frame);
  void discardRest(const ReplyFramer::Frame& frame);
  void discardEcho(const ReplyFramer::Frame& frame);
  void noteEcho();

  vm::EventLoop& loop_;
  Transport::Traits traits_;
  vm::Timers& timers_;
  LinkSettings settings_;
  LinkLog log_;
  Connection connection_;
  ReplyFramer framer_;
  Alignment alignment_;
  Synchroniser sync_;
  EchoFilter echoes_;

  SendQueue<Message> queue_;
  OpenQuestions questions_;
  std::string outgoing_;           // what is left to write of the first message
  OpenQuestion* asked_ = nullptr;  // the question that is out
  bool askedIsSync_ = false;
  Nanoseconds askedAt_ = 0;
  bool askedInDoubt_ = false;  // while an earlier reply was overdue
  std::optional<Candidate> candidate_;
  Nanoseconds blockCameAt_ = 0;
  bool blocksLackTerminator_ = false;
  bool echoWasNoted_ = false;
  std::size_t emptyLinesBefore_ = 0;
  std::uint64_t waits_ = 0;  // counts the waits, so that a timer can tell if it was replaced
  bool lastWasCommand_ = false;
  Nanoseconds nextWrite_ = 0;
  vm::Timer pauseTimer_;
  vm::Timer finishTimer_;
  bool finishing_ = false;
  bool pumping_ = false;
  bool pumpAgain_ = false;
  std::function<void(std::string_view)> onMessage_;
  std::list<vm::Timer> lateFailures_;
  vm::EventLoop::TimeHold hold_;
};

}  // namespace tactus::drivers
