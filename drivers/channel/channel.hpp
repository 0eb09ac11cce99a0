// The interface that commands and questions are given to. Behind it is a link to an instrument, a
// driver, a DEVICE of the script, the COM handler or another host.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "base/time/nanoseconds.hpp"
#include "drivers/channel/question_id.hpp"
#include "vm/tasks/withdrawal.hpp"

namespace tactus::data {
enum class Quality : std::uint8_t;
}

namespace tactus::drivers {

struct Answer {
  enum class Kind : std::uint8_t {
    Reply,
    Missing,   // a timeout, or the link is down
    Unusable,  // too long, or not the block that was wanted
  };

  Kind kind;
  std::string text;  // the reply, or what went wrong
  std::string hint;
  bool isField = false;     // `text` is only the field that was asked for.
  data::Quality quality{};  // good, unless a driver says otherwise
};

struct Question {
  std::string text;
  Nanoseconds timeout = second;
  bool wantsBlock = false;
  std::size_t field = 0;                        // for a channel whose other end picks it out
  std::function<void(const Answer&)> onAnswer;  // may be called before ask() returns
  vm::Author author;
};

// Who gave a command, and whom to tell when it has gone out or failed.
struct Envelope {
  // `failure` is empty if the command has gone out, or, where that can be told, was carried out.
  void end(const std::string& failure) const {
    if (onEnd) onEnd(failure);
  }

  vm::Author author;
  std::uint64_t task = 0;
  std::function<void(const std::string& failure)> onEnd;
};

struct QueuedCommand {
  std::string text;
  Envelope envelope;
};

class Channel {
 public:
  static constexpr std::size_t mostQueued = 100'000;
  static constexpr std::size_t congestion = 1000;

  virtual ~Channel() = default;

  void send(std::string command) { submit({std::move(command)}); }
  virtual void submit(QueuedCommand command) = 0;
  // Takes commands out of the queue, and gives them in order. It calls nobody back, and sends
  // nothing before it returns. One that is already on its way is completed, but never begun again.
  virtual std::vector<QueuedCommand> withdraw(const vm::Withdrawal& /*order*/) { return {}; }
  // `id` comes from newQuestionId(). The caller keeps it for abandon().
  virtual void ask(QuestionId id, Question question) = 0;
  // The asker has stopped waiting. This does nothing to a question that has been answered.
  virtual void abandon(QuestionId id) = 0;

  // Says why the channel can take no more messages. Empty if it can.
  [[nodiscard]] virtual std::string whyFull() const = 0;
  // Whether the other end is there, but slower than the script, which should wait for it.
  [[nodiscard]] virtual bool isCongested() const = 0;
  virtual void whenUncongested(std::function<void()> callback) {
    waitingForRoom_.push_back(std::move(callback));
  }

  // The steps of sending a command, which the journal counts. A command that is cut off by a lost
  // connection begins again, or, if it has been withdrawn meanwhile, counts as written.
  enum class Delivery : std::uint8_t { Beginning, Written };
  void observeDelivery(std::function<void(Delivery)> observer) { observer_ = std::move(observer); }

 protected:
  void reportDelivery(Delivery step) const {
    if (observer_) observer_(step);
  }

  void offerRoom() {
    if (isCongested()) return;
    for (const auto& resume : takeWaitingForRoom()) resume();
  }
  std::vector<std::function<void()>> takeWaitingForRoom() {
    return std::exchange(waitingForRoom_, {});
  }

 private:
  std::vector<std::function<void()>> waitingForRoom_;
  std::function<void(Delivery)> observer_;
};

}  // namespace tactus::drivers
