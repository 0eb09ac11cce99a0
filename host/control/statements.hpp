// Runs what operators type, each as a task beside the sequence.
#pragma once

#include <functional>
#include <list>
#include <string>

#include "compiler/live/statement.hpp"
#include "host/control/client.hpp"
#include "vm/tasks/task.hpp"

namespace tactus::host {

class OutputRouter;
class Host;

class Statements {
 public:
  struct Manner {
    bool answers = false;          // the client gets what the statement prints as its answer
    bool answersQuestion = false;  // the same, but only if it is a question to a node
    bool blocksSequence = false;   // as n2EDM's external SET does, until its request has ended
  };
  using OnDone = std::function<void(std::uint64_t client, bool succeeded)>;

  Statements(Host& host, OutputRouter& router, OnDone onDone)
      : host_(host), router_(router), onDone_(std::move(onDone)) {}

  // Starts the statement. For a prompt, and a client that gets an answer, `onDone` is called when
  // the statement ends; for any other client, at once.
  void run(Client& client, const std::string& text, Manner manner);
  // Says whether the client had one running.
  bool cancelAllOf(std::uint64_t client);
  // Stops the client from waiting for its statement, which runs on. Says whether it was waiting.
  bool letGo(std::uint64_t client);
  // Cancels the statements that block the sequence.
  void cancelRequests();
  // A prompt whose statement has met a breakpoint gets its turn.
  void releaseStopped();
  [[nodiscard]] bool anyRunning() const;

  // Called when a statement ends that the debugger had stopped.
  std::function<void()> onEndAfterStop;

 private:
  // The locals of the call in focus, which the statement can read and set.
  struct Borrowed {
    vm::TaskId task = 0;
    std::size_t depth = 0;
    std::vector<std::string> names;
    std::vector<std::uint64_t> bits;
  };
  struct Running {
    compiler::live::CompiledStatement code;
    Manner manner;
    std::uint64_t client = 0;
    vm::TaskId task = 0;
    bool owesDone = false;
    bool wasStopped = false;
    Borrowed locals;
    std::string output;
  };

  void cancel(const Running& running);
  void giveBack(const Running& running, const vm::Task& ended);
  void ended(Running& running, const vm::Task& task);

  Host& host_;
  OutputRouter& router_;
  OnDone onDone_;
  std::list<Running> running_;
};

}  // namespace tactus::host
