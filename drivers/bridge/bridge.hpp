// The way to nodes that have no address of their own: through n2EDM's COM handler, which is a
// client of our server. Questions go out wrapped in REPLYTO, and answers come back as RESULT.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "base/diagnostics/diagnostic.hpp"
#include "drivers/channel/channel.hpp"
#include "drivers/channel/open_questions.hpp"
#include "drivers/channel/send_queue.hpp"
#include "vm/events/event_loop.hpp"

namespace tactus::vm {
class Archive;
}

namespace tactus::drivers {

class Bridge final : public Channel {
 public:
  class Handler {
   public:
    virtual ~Handler() = default;
    [[nodiscard]] virtual bool canTakeLine() const = 0;
    virtual void takeLine(std::string_view line) = 0;
  };

  Bridge(std::string moduleName, vm::EventLoop& loop, Reporter& reporter)
      : moduleName_(std::move(moduleName)),
        reporter_(reporter),
        questions_(loop.realTimers()),
        hold_(loop) {}

  // Takes null while no COM handler is connected.
  void setHandler(Handler* handler);
  // Sends what is waiting. Call it when the handler may have room again.
  void pump();
  // Answers the question of that number. False if there is none.
  bool result(std::uint64_t number, const std::string& value);
  [[nodiscard]] std::vector<std::string> undelivered() const;

  // Numbers go on after a crash, so that a late answer can't meet a new question.
  void archive(vm::Archive& archive);

  // Messages have the form NODE:COMMAND.
  void submit(QueuedCommand command) override;
  std::vector<QueuedCommand> withdraw(const vm::Withdrawal& order) override;
  void ask(QuestionId id, Question question) override;
  void abandon(QuestionId id) override;
  [[nodiscard]] std::string whyFull() const override;
  [[nodiscard]] bool isCongested() const override;

 private:
  void warnIfNoHandler(const std::string& text);
  Question takeBack(std::uint64_t number);

  std::string moduleName_;
  Reporter& reporter_;
  Handler* handler_ = nullptr;
  bool warned_ = false;
  SendQueue<> queue_;  // Its texts lack the colon that each line begins with.
  OpenQuestions questions_;
  std::map<std::uint64_t, QuestionId> byNumber_;  // RESULT names a question by its number.
  std::uint64_t lastNumber_ = 0;
  vm::EventLoop::TimeHold hold_;
};

}  // namespace tactus::drivers
