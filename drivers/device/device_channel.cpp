#include "drivers/device/device_channel.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/scpi/commands.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "vm/devices/device.hpp"
#include "vm/values/display.hpp"
#include "vm/values/heap.hpp"
#include "vm/values/reply_value.hpp"

namespace tactus::drivers {
namespace {

// Writes a value as an instrument would send it.
std::string replyField(vm::Value value, bool inList) {
  if (value.isText() && inList) return "\"" + replaceAll(value.text().view(), "\"", "\"\"") + "\"";
  return value.isNumber() ? formatScpiNumber(value.number()) : vm::display(value);
}

Answer answerFrom(vm::Value result, bool wantsBlock) {
  if (result.isUnset()) return {Answer::Kind::Missing, "its command() returned nothing"};
  if (wantsBlock) {
    std::string bytes;
    for (const vm::Value item : result.isList() ? result.list().items() : std::span(&result, 1)) {
      if (!isWhole(item.number()) || item.number() < 0 || item.number() > 255) {
        return {Answer::Kind::Unusable,
                fmt::format("it returned {}, and not a list of bytes", vm::describe(result))};
      }
      bytes += static_cast<char>(static_cast<unsigned char>(item.number()));
    }
    return {Answer::Kind::Reply, bytes};
  }
  if (!result.isList()) return {Answer::Kind::Reply, replyField(result, false)};
  std::vector<std::string> fields;
  for (const vm::Value item : result.list().items()) fields.push_back(replyField(item, true));
  return {Answer::Kind::Reply, join(fields, ",")};
}

}  // namespace

void DeviceChannel::request(const std::string& line, Envelope envelope,
                            std::optional<QuestionId> id) {
  if (traffic_) traffic_(device_.name(), Traffic::Sent, line);
  const NamedCommand command = splitNamedCommand(line);
  const vm::Value arguments = device_.heap().list();
  for (const std::string_view field : command.fields) {
    const auto hex = parseHexArgument(field);
    device_.heap().append(arguments.list(),
                          hex ? vm::Value(*hex) : vm::replyValue(device_.heap(), field));
  }
  vm::Author author = envelope.author;
  if (author.via != vm::Author::Via::Action) author.via = vm::Author::Via::Command;
  device_.request(
      {toUpper(command.name), arguments,
       [this, id, envelope = std::move(envelope)](vm::Value result, const std::string& failure) {
         envelope.end(failure);
         if (const OpenQuestion* asked = id ? questions_.find(*id) : nullptr) {
           answer(*id, failure.empty() ? answerFrom(result, asked->question.wantsBlock)
                                       : Answer{Answer::Kind::Missing, failure});
         }
         offerRoom();
       },
       author, line, id ? id->number() : 0, id.has_value()});
}

void DeviceChannel::ask(QuestionId id, Question question) {
  OpenQuestion& open = questions_.add(id, std::move(question));
  open.timer.after(open.question.timeout, [this, &open] {
    device_.forsake(open.id.number(), false);
    answer(open.id, timeoutAnswer(open.question));
  });
  // The text is copied, because the device may answer, and so close the question, at once.
  request(std::string(open.question.text), {open.question.author}, id);
}

void DeviceChannel::answer(QuestionId id, const Answer& answer) {
  if (traffic_)
    traffic_(device_.name(), answer.kind == Answer::Kind::Reply ? Traffic::Answer : Traffic::Event,
             answer.text);
  questions_.close(id)->onAnswer(answer);
}

void DeviceChannel::abandon(QuestionId id) {
  if (!questions_.contains(id)) return;
  device_.forsake(id.number(), true);
  questions_.close(id);
}

std::string DeviceChannel::whyFull() const {
  return device_.queued() < mostQueued
             ? ""
             : fmt::format("its queue has reached its limit of {} commands", mostQueued);
}

bool DeviceChannel::isCongested() const {
  return device_.queued() >= congestion && device_.isReady();
}

}  // namespace tactus::drivers
