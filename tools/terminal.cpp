#include "tools/terminal.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>

#include "compiler/diagnostics.hpp"

namespace tactus {
namespace {

bool wantsColour() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && std::getenv("NO_COLOR") == nullptr && terminal != nullptr &&
         std::string_view(terminal) != "dumb";
}

bool sameDestination() {
  struct stat output{};
  struct stat errors{};
  return fstat(STDOUT_FILENO, &output) == 0 && fstat(STDERR_FILENO, &errors) == 0 &&
         output.st_dev == errors.st_dev && output.st_ino == errors.st_ino;
}

}  // namespace

Terminal::Terminal(AsioReactor& reactor) : output_(STDOUT_FILENO, reactor), colour_(wantsColour()) {
  if (!sameDestination()) separateErrors_.emplace(STDERR_FILENO, reactor);
}

void Terminal::report(Diagnostic diagnostic) { log(render(diagnostic, colour_)); }

void Terminal::log(std::string_view text) {
  if (!errors().overflowing()) errors().write(text);
}

}  // namespace tactus
