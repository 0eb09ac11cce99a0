// The commands and questions that wait to go out on one channel, in the order of their coming.
#pragma once

#include <algorithm>
#include <list>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "drivers/channel/channel.hpp"

namespace tactus::drivers {

struct QueuedMessage {
  [[nodiscard]] bool isQuestion() const { return question.has_value(); }
  // A withdrawal takes only commands. A question leaves the queue when its asker abandons it.
  [[nodiscard]] bool isTakenBy(const vm::Withdrawal& order) const {
    return !isQuestion() && order.takes(envelope.author);
  }

  std::string text;  // It must not change while it is queued, because its bytes are counted.
  Envelope envelope;
  std::optional<QuestionId> question;  // The rest of a question is in OpenQuestions.
  bool isWithdrawn = false;            // It was on its way by then, and must not be begun again.
};

// A channel that keeps more about each message derives its own `Message` from QueuedMessage.
template <typename Message = QueuedMessage>
class SendQueue {
 public:
  using Position = std::list<Message>::iterator;

  Message& addCommand(QueuedCommand command) {
    Message& message = insert(messages_.end(), std::move(command.text));
    message.envelope = std::move(command.envelope);
    return message;
  }
  Message& addQuestion(QuestionId id, std::string text) {
    return addQuestionBefore(messages_.end(), id, std::move(text));
  }
  Message& addQuestionBefore(Position next, QuestionId id, std::string text) {
    Message& message = insert(next, std::move(text));
    message.question = id;
    return message;
  }

  [[nodiscard]] bool empty() const { return messages_.empty(); }
  [[nodiscard]] std::size_t size() const { return messages_.size(); }
  [[nodiscard]] std::size_t bytes() const { return bytes_; }
  Message& front() { return messages_.front(); }
  [[nodiscard]] const Message& front() const { return messages_.front(); }
  Position begin() { return messages_.begin(); }
  Position end() { return messages_.end(); }

  // Gives end() if that question isn't queued.
  Position find(QuestionId id) {
    return std::find_if(begin(), end(), [id](const Message& one) { return one.question == id; });
  }
  // It looks at the newest messages first, since a question is usually behind the commands.
  template <typename Test>
  [[nodiscard]] bool any(Test test) const {
    return std::any_of(messages_.rbegin(), messages_.rend(), test);
  }
  [[nodiscard]] std::vector<std::string> commandTexts() const {
    std::vector<std::string> texts;
    for (const Message& message : messages_) {
      if (!message.isQuestion()) texts.push_back(message.text);
    }
    return texts;
  }

  Message take(Position position) {
    Message message = std::move(*position);
    messages_.erase(position);
    bytes_ -= message.text.size();
    return message;
  }
  Message takeFirst() { return take(begin()); }

  // Takes out the commands that `order` is about, and gives them in order. A first message that is
  // on its way stays, because half a command may be another one, as VOLT 10 is half of VOLT 1000.
  std::vector<QueuedCommand> withdraw(const vm::Withdrawal& order, bool firstIsOnItsWay) {
    std::vector<QueuedCommand> taken;
    for (auto next = begin(); next != end();) {
      const auto position = next++;
      if (!position->isTakenBy(order)) continue;
      if (firstIsOnItsWay && position == begin()) {
        position->isWithdrawn = position->isWithdrawn || !order.isForPause;
        continue;
      }
      Message message = take(position);
      taken.push_back({std::move(message.text), std::move(message.envelope)});
    }
    return taken;
  }

 private:
  Message& insert(Position next, std::string text) {
    Message& message = *messages_.emplace(next);
    message.text = std::move(text);
    bytes_ += message.text.size();
    return message;
  }

  std::list<Message> messages_;
  std::size_t bytes_ = 0;
};

}  // namespace tactus::drivers
