#include "host/output/terminal.hpp"

#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>

#include "base/diagnostics/diagnostics.hpp"
#include "base/text/strings.hpp"

namespace tactus::host {
namespace {

bool sameDestination() {
  struct stat output{};
  struct stat errors{};
  return fstat(STDOUT_FILENO, &output) == 0 && fstat(STDERR_FILENO, &errors) == 0 &&
         output.st_dev == errors.st_dev && output.st_ino == errors.st_ino;
}

}  // namespace

bool isSmartTerminal(int descriptor) {
  const char* terminal = std::getenv("TERM");
  return isatty(descriptor) != 0 && terminal != nullptr && std::string_view(terminal) != "dumb";
}

bool wantsColour(int descriptor) {
  return isSmartTerminal(descriptor) && std::getenv("NO_COLOR") == nullptr;
}

Terminal::Terminal(drivers::AsioReactor& reactor)
    : output_(STDOUT_FILENO, reactor), colour_(wantsColour(STDERR_FILENO)) {
  if (!sameDestination()) separateErrors_.emplace(STDERR_FILENO, reactor);
}

void Terminal::report(Diagnostic diagnostic) { log(render(diagnostic, colour_)); }

void Terminal::log(std::string_view text) {
  showStatus({});
  if (!errors().overflowing()) errors().write(text);
}

void Terminal::write(std::string_view text) {
  if (!separateErrors_) showStatus({});
  output_.write(text);
}

void Terminal::showStatus(std::string_view text) {
  if ((!showsStatus_ && text.empty()) || (!text.empty() && errors().backlogged())) return;
  showsStatus_ = !text.empty();
  // A line that wrapped couldn't be rewritten.
  winsize size{};
  ioctl(STDERR_FILENO, TIOCGWINSZ, &size);
  errors().write("\r\x1B[K" + abbreviate(text, size.ws_col > 2 ? size.ws_col - 2 : 78));
}

}  // namespace tactus::host
