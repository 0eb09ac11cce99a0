// The conversation with a node that has a Driver. The queue stays on the VM's thread, so what is
// sent, withdrawn and journalled is decided there.
#pragma once

#include <list>

#include "drivers/channel/endpoint.hpp"
#include "drivers/channel/link_log.hpp"
#include "drivers/channel/open_questions.hpp"
#include "drivers/channel/send_queue.hpp"
#include "drivers/threaded/driver_thread.hpp"

namespace tactus::drivers {

class DriverChannel final : public Endpoint {
 public:
  class Consumer {
   public:
    virtual ~Consumer() = default;
    // Gets all of the driver's news, among them readings, rows, and that the link is down.
    virtual void take(const DriverNews& news) = 0;
    [[nodiscard]] virtual bool isBehind() const = 0;
  };

  DriverChannel(std::shared_ptr<DriverThread> thread, Nanoseconds gap, LinkLog log,
                vm::EventLoop& loop);
  ~DriverChannel() override { thread_->leave(); }
  DriverChannel(const DriverChannel&) = delete;
  DriverChannel& operator=(const DriverChannel&) = delete;

  [[nodiscard]] const std::string& address() const override { return log_.address; }
  [[nodiscard]] State state() const override {
    if (!problem_.empty()) return State::Down;
    return up_ ? State::Up : State::Idle;
  }
  // Sets the consumer of the driver's news, or with null removes it.
  void feed(Consumer* consumer) { consumer_ = consumer; }
  // Hands over what the driver has published so far, unless the consumer is behind.
  void catchUp();
  void connect();

  void submit(QueuedCommand command) override;
  std::vector<QueuedCommand> withdraw(const vm::Withdrawal& order) override;
  void ask(QuestionId id, Question question) override;
  void abandon(QuestionId id) override;
  [[nodiscard]] std::string whyFull() const override;
  [[nodiscard]] bool isCongested() const override {
    return queue_.size() >= congestion && problem_.empty();
  }

  void finish() override;
  [[nodiscard]] bool isFinished() const override { return finished_; }
  [[nodiscard]] std::vector<std::string> undelivered() const override;
  [[nodiscard]] std::string problem() const override;
  [[nodiscard]] std::vector<std::string> failed() const override { return failed_; }

 private:
  struct Message : QueuedMessage {
    // For a question that is out: it tells the driver when nobody waits for the reply any more.
    std::stop_source patience{std::nostopstate};
  };
  // A question that the driver answers later, while other messages go out.
  struct Deferred {
    QuestionId question;
    InnerHost::Ticket ticket;
    std::stop_source patience;
  };

  void pump();
  void sendFirst();
  void awaitTurn(OpenQuestion& open);
  std::optional<Question> close(QuestionId id);
  void answer(QuestionId id, const Answer& answer);
  void answerFromDriver(QuestionId id, const DriverNews& news);
  void readNews();
  void linkChanged(const DriverNews& news);
  void ended(const DriverNews& news);
  void defer(InnerHost::Ticket ticket);
  void endedLater(const DriverNews& news);
  void commandFailed(const std::string& command, const DriverNews& news);
  void awaitProgress();

  std::shared_ptr<DriverThread> thread_;
  Nanoseconds gap_;
  LinkLog log_;
  Consumer* consumer_ = nullptr;
  SendQueue<Message> queue_;
  OpenQuestions questions_;
  std::list<Deferred> deferred_;
  std::vector<std::string> failed_;
  std::string problem_;
  bool started_ = false;
  bool up_ = false;
  bool firstIsOut_ = false;
  bool finishing_ = false;
  bool finished_ = false;
  vm::Timer pauseTimer_;
  vm::Timer pumpTimer_;
  vm::Timer newsTimer_;
  vm::Timer finishTimer_;
  vm::EventLoop::TimeHold hold_;
};

}  // namespace tactus::drivers
