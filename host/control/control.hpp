// The one command set of a live host. The SCPI port and the prompt only hand it lines.
#pragma once

#include <set>
#include <string>

#include "host/control/command.hpp"
#include "host/control/output_router.hpp"
#include "host/control/statements.hpp"
#include "vm/events/event_loop.hpp"
#include "vm/sequence/progress.hpp"

namespace tactus::host {

class LogFile;

class Control {
 public:
  Control(Host& host, OutputRouter& router, LogFile& log);

  // Carries out one line, and calls Client::done, now or later.
  void execute(Client& client, std::string_view line);
  // Call this when a client has sent nothing more for now, so that its edits take effect.
  void clientIsIdle();
  // Ctrl-C at a prompt. Pressed `again`, it no longer waits for the statement's clean-up.
  void interrupt(Client& client, bool again);
  // Calls Client::done as soon as the sequence isn't running.
  void awaitPause(Client& client);
  void leave(Client& client);
  // Tells a prompt that is new where things stand, once the devices have started.
  void welcome(Client& client);
  // Call this when the sequence has stopped by itself, or has been paused.
  void stopped();

  // The rest is for the commands and the views.
  Host& host() { return host_; }
  OutputRouter& router() { return router_; }
  Statements& statements() { return statements_; }
  [[nodiscard]] const OperatorCommands& commands() const { return commands_; }
  [[nodiscard]] const std::string& progress() const { return progressText_; }
  void log(const Client& client, std::string_view text);
  // A prompt gets its next turn when the sequence has stopped.
  void awaitStop(Invocation& invocation);

 private:
  [[nodiscard]] const OperatorCommand* find(std::string_view line, bool atPrompt) const;
  void dispatch(Client& client, std::string_view line);
  void carryOut(Client& client, const OperatorCommand& command, std::string_view line);
  void runOther(Client& client, std::string_view line);
  void finish(std::uint64_t client, bool succeeded);
  void betweenSlices();
  void watchProgress();

  Host& host_;
  OutputRouter& router_;
  LogFile& log_;
  OperatorCommands commands_;
  Statements statements_;
  std::set<std::uint64_t> awaitingStart_;
  std::set<std::uint64_t> awaitingStop_;
  std::set<std::uint64_t> awaitingPause_;
  bool hasStopped_ = false;
  bool unrecorded_ = false;  // an operator has changed something that the journal may not have yet
  vm::Progress progress_;
  std::string progressText_;
  vm::Timer progressTimer_;
  vm::Timer editTimer_;
  vm::EventLoop::TimeHold pauseHold_;
};

}  // namespace tactus::host
