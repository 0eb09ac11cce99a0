// --traffic: a line for everything that passes over a link. docs/instruments.md has the format.
#pragma once

#include <optional>
#include <string>

#include "drivers/link/traffic.hpp"
#include "tools/terminal.hpp"

namespace tactus {

class TrafficLog {
 public:
  // Appends to the file, or for "-" writes to standard error. Throws InputError.
  TrafficLog(const std::string& path, Terminal& terminal, AsioReactor& reactor, const Clock& clock);
  ~TrafficLog();
  TrafficLog(const TrafficLog&) = delete;
  TrafficLog& operator=(const TrafficLog&) = delete;

  void record(std::string_view node, Traffic kind, std::string_view text);
  // Says whether the log is whole, and reports it if not.
  bool finish(Nanoseconds patience);

 private:
  void reportFailure(int error);

  std::string path_;
  Terminal& terminal_;
  const Clock& clock_;
  int descriptor_ = -1;
  std::optional<BackgroundWriter> file_;
  BackgroundWriter* writer_;
  std::size_t dropped_ = 0;
  bool failed_ = false;
};

}  // namespace tactus
