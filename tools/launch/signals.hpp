// Which signals stop a run.
#pragma once

#include <csignal>
#include <vector>

namespace tactus::tools {

// The signals that ask for an orderly stop. SIGHUP is one, because an SSH connection that drops
// must not leave the voltage on; but under nohup it stays ignored.
inline std::vector<int> stopSignals() {
  struct sigaction hangUp{};
  sigaction(SIGHUP, nullptr, &hangUp);
  if (hangUp.sa_handler == SIG_IGN) return {SIGINT, SIGTERM};
  return {SIGINT, SIGTERM, SIGHUP};
}

}  // namespace tactus::tools
