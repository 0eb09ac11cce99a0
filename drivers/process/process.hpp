// A child process, which never outlives Tactus by more than its grace, and never runs twice.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "base/time/nanoseconds.hpp"
#include "drivers/io/descriptor.hpp"

namespace tactus::drivers {

struct ProcessSettings {
  std::vector<std::string> command;  // a program without a / is looked for on the PATH
  std::string folder;                // where it runs, and where its path starts
  std::string identity;              // on this computer, only one process has it at a time
  Nanoseconds grace = second;        // between SIGINT and SIGKILL
};

// Splits a line into words, of which those in quotes may hold spaces. Nothing else is special, as
// it is to a shell.
std::vector<std::string> splitWords(std::string_view line);

class Process {
 public:
  struct Events {
    std::function<void()> started;
    // This is also called if the program couldn't start. It may destroy the Process.
    std::function<void(const std::string& how)> ended;
  };

  // `talk` becomes its standard input and output; without it, it writes to our standard error.
  // Throws std::runtime_error.
  Process(const ProcessSettings& settings, AsioReactor& reactor, Events events, int talk = -1);
  // Stops it, and waits for that.
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  void stop();
  // 0 until it has started.
  [[nodiscard]] int id() const { return id_; }
  [[nodiscard]] bool isStopping() const { return stopping_; }

 private:
  void listen();

  Events events_;
  std::unique_ptr<Descriptor> keeperLine_;
  int keeper_ = 0;
  int id_ = 0;
  bool stopping_ = false;
  std::string heard_;
};

}  // namespace tactus::drivers
