#include "drivers/epics/writes.hpp"

#include "drivers/epics/pv_name.hpp"
#include "drivers/epics/reading.hpp"

namespace tactus::drivers::epics {
namespace {

using Kind = driver::Failure::Kind;

// A server that hangs holds up each later command for no longer.
constexpr auto confirmationPause = std::chrono::milliseconds(250);
constexpr auto lastConfirmationPatience = std::chrono::seconds(3);
constexpr const char* connectionLost = "the connection to the PV's server was lost";

driver::Failure rejection(int status) {
  return {Kind::Refused,
          status == ca::putFailed
              ? "the server rejected the write; the field may be read-only, the record disabled "
                "by DISP, or the value not one that it takes"
              : ca::ca_message(status)};
}

// The record has taken the value, but couldn't pass it on to its hardware or its link.
bool showsFailedOutput(const Sample& sample) {
  const std::string alarm = alarmName(sample.alarm);
  return sample.status == ca::normal && sample.quality == driver::Quality::Invalid &&
         (alarm == "WRITE" || alarm == "COMM" || alarm == "TIMEOUT" || alarm == "LINK");
}

}  // namespace

void PlainWrites::send(Pv& pv, const Payload& payload, const std::string& command) {
  std::unique_lock lock(mutex_);
  const std::uint64_t number = ++count_;
  unconfirmed_[number] = {pv.name(), command};
  lastCommand_[pv.name()] = command;
  lock.unlock();
  if (const int status = pv.put(payload); status != ca::normal) {
    confirm(number, nullptr);
    if (isLoss(status))
      throw driver::Failure(Kind::Later, "the PV " + pv.name() + " is disconnected");
    throw rejection(status);
  }
  const int status = pv.get(ca::timed + payload.type, 1, [this, number](const Sample& sample) {
    confirm(number, isLoss(sample.status) ? connectionLost : nullptr);
  });
  if (status != ca::normal)
    confirm(number, isLoss(status) ? connectionLost : ca::ca_message(status));
  lock.lock();
  changed_.wait_for(lock, confirmationPause, [&] { return !unconfirmed_.contains(number); });
}

void PlainWrites::confirm(std::uint64_t number, const char* doubt) {
  const std::lock_guard lock(mutex_);
  const auto write = unconfirmed_.extract(number);
  if (!write.empty() && doubt != nullptr)
    host_.failCommand(write.mapped().command, {Kind::Lost, doubt});
  changed_.notify_all();
}

void PlainWrites::rejected(const std::string& name, int status) {
  const std::lock_guard lock(mutex_);
  const auto write = std::find_if(unconfirmed_.begin(), unconfirmed_.end(),
                                  [&name](const auto& one) { return one.second.name == name; });
  if (write == unconfirmed_.end()) return host_.failCommand(lastCommand_[name], rejection(status));
  host_.failCommand(write->second.command, rejection(status));
  unconfirmed_.erase(write);
  changed_.notify_all();
}

void PlainWrites::finish() {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, lastConfirmationPatience, [this] { return unconfirmed_.empty(); });
  for (const auto& [number, write] : std::exchange(unconfirmed_, {}))
    host_.failCommand(write.command, {Kind::Timeout, "the PV's server doesn't answer"});
}

Pv& AwaitedWrites::channelFor(const std::string& name) {
  for (auto [one, end] = channels_.equal_range(name); one != end; ++one) {
    if (!one->second.isBusy) return one->second.pv;
  }
  return channels_.emplace(name, name)->second.pv;
}

void AwaitedWrites::send(Pv& channel, const Payload& payload) {
  auto entry = channels_.lower_bound(channel.name());
  while (&entry->second.pv != &channel) ++entry;
  Channel& used = entry->second;
  used.patience = host_.patience();
  if (used.patience.stop_requested()) throw driver::Failure(Kind::Timeout, "nobody waits for it");
  used.ticket = host_.deferReply();
  used.isBusy = true;
  const int status =
      channel.put(payload, [this, &used](const Sample& sample) { processed(used, sample.status); });
  if (status != ca::normal) processed(used, status);
}

void AwaitedWrites::processed(Channel& channel, int status) {
  if (isLoss(status)) return answer(channel, driver::Failure(Kind::Timeout, connectionLost));
  if (status != ca::normal) return answer(channel, rejection(status));
  const auto onAlarm = [this, &channel](const Sample& sample) {
    if (!showsFailedOutput(sample)) return answer(channel, std::nullopt);
    answer(channel,
           driver::Failure(Kind::Refused,
                           "the record took the value, but is INVALID, with the alarm status " +
                               alarmName(sample.alarm)));
  };
  if (!PvName(channel.pv.name()).isMainField() ||
      channel.pv.get(ca::timed + ca::String, 1, onAlarm) != ca::normal)
    answer(channel, std::nullopt);
}

void AwaitedWrites::answer(Channel& channel, const std::optional<driver::Failure>& failure) {
  const InnerHost::Ticket ticket = channel.ticket;
  channel.isBusy = false;
  if (failure) return host_.fail(ticket, *failure);
  host_.reply(ticket, 1.0);
}

void AwaitedWrites::cancelAbandoned() {
  std::erase_if(channels_, [](const auto& entry) {
    return entry.second.isBusy && entry.second.patience.stop_requested();
  });
}

}  // namespace tactus::drivers::epics
