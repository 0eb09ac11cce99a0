#include "host/federation/messaging/messenger.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <random>
#include <stdexcept>
#include <utility>

#include "base/system/installation.hpp"

namespace tactus::host::nats {
namespace {

std::string randomName() {
  std::random_device chance;
  return fmt::format("{:08x}{:08x}", chance(), chance());
}

}  // namespace

Messenger::Messenger(const Settings& settings, vm::EventLoop& events, Reporter& messages)
    : loop(events),
      reporter(messages),
      host(settings.host),
      process(randomName()),
      system_(settings.system) {
  NatsClient::Events handlers{
      .message =
          [this](std::string subject, std::string bytes) {
            onVmThread([this, subject = std::move(subject), bytes = std::move(bytes)] {
              guarded([&] { handlers_.at(subject)(Message::parse(bytes)); });
            });
          },
      .link =
          [this](bool isUp, std::string where) {
            onVmThread([this, isUp, where = std::move(where)] { linkChanged(isUp, where); });
          }};
  try {
    auto* make = reinterpret_cast<MakeClient*>(moduleFunction("nats", "tactusNatsClient"));
    client_.reset(
        make(settings.access, "tactus " + host, "tactus-" + system_, std::move(handlers)));
    client_->connect();
  } catch (const std::runtime_error& error) {
    throw InputError({}, fmt::format("NATS can't be used: {}", error.what()));
  }
}

void Messenger::linkChanged(bool isUp, const std::string& where) {
  if (std::exchange(isUp_, isUp).value_or(true) == isUp) return;
  if (isUp) {
    reporter.report({.severity = Severity::Note, .message = "NATS: connected to " + where});
  } else {
    reporter.warn("NATS: no server is reached: " + where,
                  "trying again; this host goes on by itself meanwhile");
  }
}

std::string Messenger::subjectOf(std::string_view topic, std::string_view name) const {
  return fmt::format("tactus.{}.{}.{}", system_, topic, tokenOf(name));
}

void Messenger::subscribe(std::string_view topic, std::string_view name, Handler handler) {
  client_->subscribe(handlers_.emplace(subjectOf(topic, name), std::move(handler)).first->first);
}

void Messenger::publish(std::string_view topic, std::string_view name, std::string bytes) {
  client_->publish(subjectOf(topic, name), std::move(bytes));
}

bool Messenger::reportRefusals() {
  const std::vector<std::string> refusals = client_->takeRefusals();
  for (const std::string& why : refusals) {
    reporter.report({.message = "NATS: the server refuses: " + why,
                     .hint = fmt::format("its configuration must let this host use tactus.{}.> and "
                                         "JetStream, with a max_payload that is large enough",
                                         system_)});
  }
  return refusals.empty();
}

std::size_t Messenger::batchBytes() const {
  return std::min(std::size_t{128} << 10, client_->longestMessage() / 8);
}

std::string Messenger::whyTooLong(const std::string& line) const {
  constexpr std::size_t roomForHead = 256;
  const std::size_t longest = client_->longestMessage();
  if (line.size() > mostItemBytes) return "too long to go to another host";
  if (line.size() + roomForHead <= longest) return {};
  return fmt::format(
      "too long to go to another host, since the NATS server's max_payload is {} bytes", longest);
}

void Messenger::onVmThread(std::function<void()> callback) {
  loop.post([alive = std::weak_ptr(life_), callback = std::move(callback)] {
    if (!alive.expired()) callback();
  });
}

void Messenger::guarded(const std::function<void()>& read) try {
  read();
} catch (const std::exception& error) {
  reporter.warn(fmt::format("NATS: a message is ignored: {}", error.what()),
                "do all hosts run the same version?");
}

}  // namespace tactus::host::nats
