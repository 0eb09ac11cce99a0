#include "drivers/channel/device_channel.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/scpi/commands.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "vm/devices/device.hpp"
#include "vm/values/display.hpp"
#include "vm/values/heap.hpp"
#include "vm/values/reply_value.hpp"

namespace tactus {
namespace {

// As an instrument would send it.
std::string replyField(Value value, bool inList) {
  if (value.isText() && inList) return "\"" + replaceAll(value.text().view(), "\"", "\"\"") + "\"";
  return value.isNumber() ? formatScpiNumber(value.number()) : display(value);
}

Answer answerFrom(Value result, bool wantsBlock) {
  if (result.isUnset()) return {Answer::Kind::Missing, "its command() returned nothing"};
  if (wantsBlock) {
    std::string bytes;
    for (const Value item : result.isList() ? result.list().items() : std::span(&result, 1)) {
      if (!isWhole(item.number()) || item.number() < 0 || item.number() > 255) {
        return {Answer::Kind::Unusable,
                fmt::format("it returned {}, and not a list of bytes", describe(result))};
      }
      bytes += static_cast<char>(static_cast<unsigned char>(item.number()));
    }
    return {Answer::Kind::Reply, bytes};
  }
  if (!result.isList()) return {Answer::Kind::Reply, replyField(result, false)};
  std::vector<std::string> fields;
  for (const Value item : result.list().items()) fields.push_back(replyField(item, true));
  return {Answer::Kind::Reply, join(fields, ",")};
}

}  // namespace

void DeviceChannel::request(const std::string& line, Envelope envelope, std::uint64_t serial) {
  if (traffic_) traffic_(device_.name(), Traffic::Sent, line);
  const NamedCommand command = splitNamedCommand(line);
  const Value arguments = device_.heap().list();
  for (const std::string_view field : command.fields) {
    const auto hex = parseHexArgument(field);
    device_.heap().append(arguments.list(), hex ? Value(*hex) : replyValue(device_.heap(), field));
  }
  Author author = envelope.author;
  if (author.via != Author::Via::Action) author.via = Author::Via::Command;
  device_.request(
      {toUpper(command.name), arguments,
       [this, serial, envelope = std::move(envelope)](Value result, const std::string& failure) {
         envelope.end(failure);
         if (const auto asked = pending_.find(serial); asked != pending_.end()) {
           answer(serial, failure.empty() ? answerFrom(result, asked->second.question.wantsBlock)
                                          : Answer{Answer::Kind::Missing, failure});
         }
         offerRoom();
       },
       author, line, serial, serial != 0});
}

void DeviceChannel::ask(std::uint64_t id, Question question) {
  const std::uint64_t serial = ++serial_;
  Pending& pending = pending_.try_emplace(serial, id, std::move(question), timers_).first->second;
  pending.timer.after(
      pending.question.timeout, [this, serial, seconds = toSeconds(pending.question.timeout)] {
        device_.forsake(serial, false);
        answer(serial,
               {Answer::Kind::Missing, fmt::format("timeout after {} s", formatNumber(seconds))});
      });
  request(std::string(pending.question.text), {pending.question.author}, serial);
}

void DeviceChannel::answer(std::uint64_t serial, const Answer& answer) {
  if (traffic_)
    traffic_(device_.name(), answer.kind == Answer::Kind::Reply ? Traffic::Answer : Traffic::Event,
             answer.text);
  pending_.extract(serial).mapped().question.onAnswer(answer);
}

void DeviceChannel::abandon(std::uint64_t id) {
  const auto found = std::find_if(pending_.begin(), pending_.end(),
                                  [id](const auto& entry) { return entry.second.id == id; });
  if (found == pending_.end()) return;
  device_.forsake(found->first, true);
  pending_.erase(found);
}

std::string DeviceChannel::whyFull() const {
  return device_.queued() < mostQueued
             ? ""
             : fmt::format("its queue has reached its limit of {} commands", mostQueued);
}

bool DeviceChannel::isCongested() const {
  return device_.queued() >= congestion && device_.isReady();
}

}  // namespace tactus
