#include "host/control/output_router.hpp"

#include <algorithm>
#include <utility>

#include "vm/tasks/scheduler.hpp"

namespace tactus::host {

void OutputRouter::add(Client& client) {
  client.id = ++lastId_;
  clients_[client.id] = &client;
}

Client* OutputRouter::find(std::uint64_t id) const {
  const auto found = clients_.find(id);
  return found == clients_.end() ? nullptr : found->second;
}

void OutputRouter::capture(std::uint64_t client, std::string* text) {
  if (text != nullptr) {
    captures_[client] = text;
  } else {
    captures_.erase(client);
  }
}

std::uint64_t OutputRouter::runningClient() const {
  const vm::Task* task = scheduler_ != nullptr ? scheduler_->running() : nullptr;
  return task != nullptr ? task->client : 0;
}

void OutputRouter::write(std::string_view text) {
  if (const auto captured = captures_.find(runningClient()); captured != captures_.end()) {
    *captured->second += text;
  } else if (Client* own = find(runningClient()); own != nullptr && own->isPrompt) {
    own->print(text);
  } else {
    if (terminalIsFree_) terminal_.write(text);
    for (const auto& [id, client] : clients_) {
      if (client->isPrompt) client->print(text);
    }
  }
}

// A slow prompt holds up its own statements. It holds up the sequence only if it is the terminal.
bool OutputRouter::backlogged() const {
  if (const Client* own = find(runningClient()); own != nullptr && own->isPrompt)
    return own->backlogged();
  if (terminalIsFree_) return terminal_.backlogged();
  return std::any_of(clients_.begin(), clients_.end(),
                     [](const auto& one) { return one.second->backlogged(); });
}

void OutputRouter::whenDrained(const std::function<void()>& callback) {
  const Client* own = find(runningClient());
  const bool waitsForPrompt = !terminalIsFree_ || (own != nullptr && own->isPrompt);
  if (waitsForPrompt) {
    waitingForRoom_.push_back(callback);
  } else {
    terminal_.whenDrained(callback);
  }
}

void OutputRouter::drained() {
  for (const auto& callback : std::exchange(waitingForRoom_, {})) callback();
}

void OutputRouter::tellAll(const Diagnostic& diagnostic) {
  if (terminalIsFree_) terminal_.report(diagnostic);
  for (const auto& [id, client] : clients_) {
    if (client->isPrompt) client->show(diagnostic);
  }
}

void OutputRouter::report(Diagnostic diagnostic) {
  if (diagnostic.severity == Severity::Error) errors.add(ErrorCode::ProgramRuntime, diagnostic);
  if (diagnostic.severity == Severity::Warning) errors.add(ErrorCode::DeviceSpecific, diagnostic);
  tellAll(diagnostic);
}

void OutputRouter::AboutText::report(Diagnostic diagnostic) {
  if (diagnostic.severity == Severity::Error) router.errors.add(ErrorCode::Syntax, diagnostic);
  router.tellAll(diagnostic);
}

void OutputRouter::reportTo(Client* client, ErrorCode code, const Diagnostic& diagnostic) {
  if (client != nullptr && client->isPrompt) {
    client->show(diagnostic);
    return;
  }
  if (diagnostic.severity == Severity::Error) errors.add(code, diagnostic);
  if (terminalIsFree_) terminal_.report(diagnostic);
}

void OutputRouter::trace(std::string_view line) {
  if (terminalIsFree_) {
    terminal_.log(line);
    return;
  }
  for (const auto& [id, client] : clients_) client->print(line);
}

}  // namespace tactus::host
