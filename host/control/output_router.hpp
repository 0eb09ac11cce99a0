// Takes a live host's output and messages to those whom they concern: the terminal, the prompts
// that are attached, and the error queue.
#pragma once

#include <map>

#include "host/control/client.hpp"
#include "host/control/error_queue.hpp"
#include "host/output/terminal.hpp"
#include "stdlib/standard_library.hpp"

namespace tactus::vm {
class Scheduler;
}

namespace tactus::host {

class OutputRouter final : public stdlib::Output, public Reporter {
 public:
  explicit OutputRouter(Terminal& terminal) : terminal_(terminal), aboutText_(*this) {}

  // The scheduler tells whose statement is printing, so that the text goes to that operator alone.
  void follow(vm::Scheduler& scheduler) { scheduler_ = &scheduler; }
  void add(Client& client);
  void remove(const Client& client) { clients_.erase(client.id); }
  // Null once that client has gone.
  [[nodiscard]] Client* find(std::uint64_t id) const;
  // While this process's own prompt has the terminal, nothing else writes to it.
  void setTerminalFree(bool isFree) { terminalIsFree_ = isFree; }
  // Collects what this client's statements print in `text`. Null ends that.
  void capture(std::uint64_t client, std::string* text);

  void write(std::string_view text) override;
  [[nodiscard]] bool backlogged() const override;
  void whenDrained(const std::function<void()>& callback) override;
  // Call this when a client has written some of its backlog.
  void drained();

  // Takes a message about the running program.
  void report(Diagnostic diagnostic) override;
  // Takes messages about files and edits.
  Reporter& aboutText() { return aboutText_; }
  // Takes a message about one client's command. A prompt sees its mistakes at once, so they stay
  // out of the error queue.
  void reportTo(Client* client, ErrorCode code, const Diagnostic& diagnostic);
  void trace(std::string_view line);

  ErrorQueue errors;

 private:
  struct AboutText final : Reporter {
    explicit AboutText(OutputRouter& whole) : router(whole) {}
    void report(Diagnostic diagnostic) override;
    OutputRouter& router;
  };

  void tellAll(const Diagnostic& diagnostic);
  [[nodiscard]] std::uint64_t runningClient() const;

  Terminal& terminal_;
  AboutText aboutText_;
  vm::Scheduler* scheduler_ = nullptr;
  std::map<std::uint64_t, Client*> clients_;
  std::map<std::uint64_t, std::string*> captures_;
  std::vector<std::function<void()>> waitingForRoom_;
  std::uint64_t lastId_ = 0;
  bool terminalIsFree_ = true;
};

}  // namespace tactus::host
