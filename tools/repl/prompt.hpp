// Reads what a person or a pipe gives, hands it to a host, and shows what comes back.
#pragma once

#include <string>

namespace tactus::tools {

struct PromptOptions {
  std::string historyFile;
  std::string token;
  bool ownsHost = false;  // which ends when the prompt does
  bool hasSequence = false;
};

// HOST:PORT. Throws InputError.
int connectTo(const std::string& endpoint);

// Takes over the socket, and gives the exit status.
int runPrompt(int socket, const PromptOptions& options);

}  // namespace tactus::tools
