#include "host/output/log_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <system_error>
#include <utility>

#include "base/text/strings.hpp"
#include "base/time/dates.hpp"

namespace tactus::host {

LogFile::LogFile(const std::string& path, std::string_view format, Terminal& terminal,
                 drivers::AsioReactor& reactor, const vm::Clock& clock)
    : path_(path), terminal_(terminal), clock_(clock), writer_(&terminal.errors()) {
  if (path == "-") return;
  descriptor_ = open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  if (descriptor_ < 0)
    throw InputError(
        {}, fmt::format("can't write {}: {}", path, std::generic_category().message(errno)));
  writer_ = &file_.emplace(descriptor_, reactor);
  writer_->onFailure([this] { reportFailure(writer_->flush(0)); });
  writer_->write(fmt::format("# tactus {}\n", format));
}

LogFile::~LogFile() {
  file_.reset();
  if (descriptor_ >= 0) close(descriptor_);
}

void LogFile::record(std::string_view text) {
  if (!file_) terminal_.showStatus({});
  if (writer_->overflowing()) {
    if (dropped_++ == 0)
      terminal_.warn(fmt::format("{} can't keep up, so lines are missing from it", path_));
    return;
  }
  writer_->write(fmt::format(
      "{} {:.6f} {}\n",
      formatDate(clock_.calendarNow() / microsecond, "%Y-%m-%dT%H:%M:%S.%fZ", Zone::Utc),
      toSeconds(clock_.now()), text));
}

void LogFile::reportFailure(int error) {
  if (error == 0 || std::exchange(failed_, true)) return;
  terminal_.report(
      {.message = fmt::format("can't write {}: {}", path_, std::generic_category().message(error)),
       .hint = "the script goes on, without this log"});
}

bool LogFile::finish(Nanoseconds patience) {
  if (file_) reportFailure(file_->flush(patience));
  if (dropped_ > 0)
    terminal_.report({.message = fmt::format("{} lacks {}", path_, counted(dropped_, "line"))});
  return !failed_ && dropped_ == 0;
}

}  // namespace tactus::host
