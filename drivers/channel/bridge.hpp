// The way to nodes that have no address of their own: through n2EDM's COM handler, which is a
// client of our server. Questions go out wrapped in REPLYTO, and answers come back as RESULT.
#pragma once

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "base/diagnostics/diagnostic.hpp"
#include "drivers/channel/channel.hpp"
#include "vm/events/event_loop.hpp"

namespace tactus {

class Archive;

class Bridge final : public Channel {
 public:
  class Handler {
   public:
    virtual ~Handler() = default;
    [[nodiscard]] virtual bool canTakeLine() const = 0;
    virtual void takeLine(std::string_view line) = 0;
  };

  Bridge(std::string moduleName, EventLoop& loop, Reporter& reporter)
      : moduleName_(std::move(moduleName)), loop_(loop), reporter_(reporter), hold_(loop) {}

  // Null while there is none.
  void setHandler(Handler* handler);
  // The handler may have room again.
  void pump();
  // False if no question has that number.
  bool result(std::uint64_t number, const std::string& value);
  [[nodiscard]] std::vector<std::string> undelivered() const;

  // Numbers go on after a crash, so that a late answer can't meet a new question.
  void archive(Archive& archive);

  // Messages have the form NODE:COMMAND.
  void submit(QueuedCommand command) override;
  std::vector<QueuedCommand> withdraw(const Withdrawal& order) override;
  void ask(std::uint64_t id, Question question) override;
  void abandon(std::uint64_t id) override;
  [[nodiscard]] std::string whyFull() const override;
  [[nodiscard]] bool isCongested() const override;

 private:
  struct Message {
    std::string text;
    std::uint64_t number = 0;  // of a question
    Envelope envelope;
  };
  struct Pending {
    Pending(std::uint64_t key, Question asked, Timers& timers)
        : id(key), question(std::move(asked)), timer(timers) {}

    std::uint64_t id;
    Question question;
    Timer timer;
  };

  void enqueue(Message message);
  Question takeBack(std::uint64_t number);

  std::string moduleName_;
  EventLoop& loop_;
  Reporter& reporter_;
  Handler* handler_ = nullptr;
  bool warned_ = false;
  std::deque<Message> queue_;
  std::map<std::uint64_t, Pending> pending_;
  std::uint64_t lastNumber_ = 0;
  EventLoop::TimeHold hold_;
};

}  // namespace tactus
