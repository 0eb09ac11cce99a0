// The traffic log and the operators' log: lines that begin with the date and the run's time.
#pragma once

#include <optional>
#include <string>

#include "host/output/terminal.hpp"
#include "vm/events/clock.hpp"

namespace tactus::host {

class LogFile {
 public:
  // Appends to the file, or for "-" writes to standard error. Throws InputError.
  LogFile(const std::string& path, std::string_view format, Terminal& terminal,
          drivers::AsioReactor& reactor, const vm::Clock& clock);
  ~LogFile();
  LogFile(const LogFile&) = delete;
  LogFile& operator=(const LogFile&) = delete;

  void record(std::string_view text);
  // Says whether the log is whole, and reports it if not.
  bool finish(Nanoseconds patience);

 private:
  void reportFailure(int error);

  std::string path_;
  Terminal& terminal_;
  const vm::Clock& clock_;
  int descriptor_ = -1;
  std::optional<BackgroundWriter> file_;
  BackgroundWriter* writer_;
  std::size_t dropped_ = 0;
  bool failed_ = false;
};

}  // namespace tactus::host
