// Where a prompt's lines come from. While it waits for one, the host's output is still shown.
#pragma once

#include <memory>
#include <string>

#include "tools/repl/host_connection.hpp"

namespace tactus::tools {

class Input {
 public:
  struct Line {
    enum class Kind : std::uint8_t { Text, Interrupt, End };

    Kind kind;
    std::string text;
  };

  virtual ~Input() = default;
  virtual Line read(bool continuesBlock) = 0;
  virtual void remember(const std::string& /*text*/) {}
};

// libedit, with history and completion.
std::unique_ptr<Input> makeEditor(HostConnection& host, const std::string& historyFile);
std::unique_ptr<Input> makePipeInput(HostConnection& host);

}  // namespace tactus::tools
