// Whoever gives commands to a live host: a program on the wire, or a person at a prompt.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/diagnostics/diagnostic.hpp"

namespace tactus::host {

class Client {
 public:
  virtual ~Client() = default;

  // The answer to a question, in parts, which the wire joins with | and a prompt shows as lines.
  virtual void answer(const std::vector<std::string>& parts) = 0;
  // Only a prompt is sent these two.
  virtual void print(std::string_view text) = 0;
  virtual void show(const Diagnostic& diagnostic) = 0;
  [[nodiscard]] virtual bool backlogged() const = 0;
  // Called once for each command, when it has ended. Only then does the client give its next one.
  virtual void done(bool succeeded) = 0;

  std::uint64_t id = 0;
  std::string origin;  // for the log
  bool isPrompt = false;
  bool wantsColour = false;
};

}  // namespace tactus::host
