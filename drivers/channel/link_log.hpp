// Writes one node's entries in the traffic log, and messages to the user that name the node.
#pragma once

#include <string>

#include "base/diagnostics/diagnostic.hpp"
#include "base/text/strings.hpp"
#include "drivers/channel/traffic.hpp"

namespace tactus::drivers {

struct LinkLog {
  void log(Traffic kind, std::string_view text) const {
    if (traffic) traffic(node, kind, text);
  }
  void say(Severity severity, const std::string& message, std::string hint = {}) const {
    reporter.report({severity, {}, node + ": " + message, std::move(hint)});
  }
  void sayConnected(bool wasDown) const {
    log(Traffic::Event, "connected to " + address);
    if (wasDown) say(Severity::Note, "connected to " + address);
  }
  void sayDown(bool wasUp, const std::string& reason) const {
    const std::string what =
        (wasUp ? "lost the connection to " : "can't connect to ") + address + ": " + reason;
    log(Traffic::Event, what);
    say(Severity::Warning, what, "trying again; commands wait until it is back");
  }
  void sayNotRepeated(const std::string& command) const {
    say(Severity::Warning,
        excerpt(command) + " was withdrawn on its way out, and didn't get through");
  }

  std::string node;
  std::string address;
  Reporter& reporter;
  const TrafficObserver& traffic;
};

}  // namespace tactus::drivers
