#include "tools/console/operator_control.hpp"

#include <fmt/core.h>

#include <random>

#include "base/diagnostics/diagnostics.hpp"
#include "base/text/strings.hpp"
#include "host/control/control.hpp"
#include "tools/console/json.hpp"
#include "tools/server/access.hpp"

namespace tactus::tools {
namespace {

constexpr std::size_t mostLines = 200;
constexpr std::size_t longestLine = 2000;
constexpr std::size_t mostMessageBytes = 100'000;

Json messageOf(const std::pair<Severity, std::string>& message) {
  return Json::object({{"level", nameOf(message.first)}, {"text", message.second}});
}

}  // namespace

void OperatorControl::ConsoleClient::answer(const std::vector<std::string>& parts) {
  lines.insert(lines.end(), parts.begin(), parts.end());
}

void OperatorControl::ConsoleClient::print(std::string_view text) {
  if (text.ends_with('\n')) text.remove_suffix(1);
  lines.push_back(abbreviate(text, longestLine));
  if (lines.size() > mostLines) lines.pop_front();
}

void OperatorControl::ConsoleClient::show(const Diagnostic& diagnostic) {
  if (!reply || messageBytes > mostMessageBytes) return;
  messages.emplace_back(diagnostic.severity, render(diagnostic));
  messageBytes += jsonText(messageOf(messages.back())).size() + 1;
}

void OperatorControl::ConsoleClient::done(bool succeeded) {
  if (!reply) return;
  std::exchange(reply, {})(
      200, Json::object(
               {{"ok", succeeded}, {"output", lines}, {"messages", listOf(messages, messageOf)}}));
}

OperatorControl::OperatorControl(host::Control& control) : control_(control) {
  listener_.isPrompt = true;
  control.router().add(listener_);
}

OperatorControl::~OperatorControl() {
  control_.leave(listener_);
  for (ConsoleClient& client : clients_) control_.leave(client);
}

Json OperatorControl::holder() const {
  return key_.empty() ? Json() : Json::object({{"who", listener_.origin}, {"term", term_}});
}

void OperatorControl::take(const std::string& who, bool overAnother, const Reply& reply) {
  if (!key_.empty() && !overAnother)
    return reply(409, Json::object({{"error", listener_.origin + " holds control"}}));
  const std::string last = std::exchange(listener_.origin, who);
  control_.log(listener_, key_.empty() ? "takes control" : "takes control over from " + last);
  std::random_device chance;
  key_ = fmt::format("{:08x}{:08x}{:08x}{:08x}", chance(), chance(), chance(), chance());
  reply(200, Json::object({{"key", key_}, {"term", ++term_}}));
}

bool OperatorControl::holdsControl(const std::string& key, const Reply& reply) const {
  if (isSecret(key, key_)) return true;
  reply(409, Json::object({{"error", key_.empty() ? "take control first"
                                                  : listener_.origin + " holds control"}}));
  return false;
}

void OperatorControl::release(const std::string& key, const Reply& reply) {
  if (!holdsControl(key, reply)) return;
  control_.log(listener_, "gives up control");
  key_.clear();
  reply(200, Json::object());
}

void OperatorControl::execute(const std::string& key, const std::string& line, const Reply& reply) {
  if (!holdsControl(key, reply)) return;
  clients_.remove_if([this](const ConsoleClient& client) {
    if (!client.reply) control_.router().remove(client);
    return !client.reply;
  });
  ConsoleClient& client = clients_.emplace_back();
  client.origin = listener_.origin;
  client.isPrompt = true;
  client.reply = reply;
  control_.router().add(client);
  control_.execute(client, line);
}

}  // namespace tactus::tools
