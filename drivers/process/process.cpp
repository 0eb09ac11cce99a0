#include "drivers/process/process.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <filesystem>

#include "base/system/installation.hpp"
#include "base/text/strings.hpp"

namespace tactus::drivers {
namespace {

namespace fs = std::filesystem;

// `tactus` is this very program, wherever it is.
std::string locate(const std::string& program) {
  std::error_code ignored;
  if (program == "tactus") return fs::read_symlink("/proc/self/exe", ignored);
  if (program.find('/') != std::string::npos) return program;
  const char* searched = std::getenv("PATH");
  for (const std::string_view folder : split(searched != nullptr ? searched : "/usr/bin", ":")) {
    const fs::path path = fs::path(folder) / program;
    if (path.is_absolute() && fs::is_regular_file(path, ignored) && access(path.c_str(), X_OK) == 0)
      return path;
  }
  throw std::runtime_error(
      fmt::format("{} isn't on the PATH; a file in its folder is ./{}", program, program));
}

std::string describeEnd(std::string_view event) {
  const std::string detail(event.substr(std::min(event.find(' ') + 1, event.size())));
  if (event.starts_with("failed")) return "it can't be started: " + detail;
  if (event.starts_with("exited")) return "it exited with status " + detail;
  const char* signal = event.starts_with("killed") ? sigabbrev_np(std::stoi(detail)) : nullptr;
  return signal != nullptr ? fmt::format("it was killed by SIG{}", signal) : "it was killed";
}

// In a session of its own, so that Ctrl-C leaves the process to the script's clean-up.
int spawn(std::vector<std::string> words, int line, int talk, pid_t& id) {
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  if (talk >= 0) {
    posix_spawn_file_actions_adddup2(&files, talk, STDIN_FILENO);
  } else {
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  }
  posix_spawn_file_actions_adddup2(&files, talk >= 0 ? talk : STDERR_FILENO, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&files, line, 3);
  posix_spawn_file_actions_addclosefrom_np(&files, 4);
  posix_spawnattr_t manner;
  posix_spawnattr_init(&manner);
  sigset_t all;
  sigfillset(&all);
  posix_spawnattr_setsigdefault(&manner, &all);
  posix_spawnattr_setflags(&manner, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGDEF);
  std::vector<char*> pointers(words.size() + 1);
  std::transform(words.begin(), words.end(), pointers.begin(),
                 [](std::string& word) { return word.data(); });
  const int error = posix_spawn(&id, pointers[0], &files, &manner, pointers.data(), environ);
  posix_spawnattr_destroy(&manner);
  posix_spawn_file_actions_destroy(&files);
  return error;
}

}  // namespace

std::vector<std::string> splitWords(std::string_view line) {
  std::vector<std::string> words;
  for (line = trim(line); !line.empty(); line = trim(line)) {
    const bool isQuoted = line.front() == '"' || line.front() == '\'';
    const std::size_t end =
        std::min(isQuoted ? line.find(line.front(), 1) : line.find_first_of(" \t"), line.size());
    words.emplace_back(line.substr(0, end).substr(isQuoted ? 1 : 0));
    line.remove_prefix(std::min(end + 1, line.size()));
  }
  return words;
}

Process::Process(const ProcessSettings& settings, AsioReactor& reactor, Events events, int talk)
    : events_(std::move(events)) {
  std::vector<std::string> words = {
      installedFile("keeper"), std::to_string(settings.grace / millisecond),
      fmt::format("tactus-process-{:x}", std::hash<std::string>()(settings.identity)),
      settings.folder.empty() ? "." : settings.folder, locate(settings.command.at(0))};
  if (words.front().empty()) throw std::runtime_error("lib/tactus/keeper isn't installed");
  words.insert(words.end(), settings.command.begin() + 1, settings.command.end());
  std::array<int, 2> line{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, line.data()) != 0)
    throw std::runtime_error(std::strerror(errno));
  keeperLine_ = std::make_unique<Descriptor>(reactor, line[0]);
  const int error = spawn(std::move(words), line[1], talk, keeper_);
  close(line[1]);
  if (error != 0) throw std::runtime_error(std::strerror(error));
  listen();
}

Process::~Process() {
  keeperLine_.reset();
  while (waitpid(keeper_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

void Process::stop() {
  stopping_ = true;
  shutdown(keeperLine_->number(), SHUT_WR);
}

void Process::listen() {
  keeperLine_->whenReadable([this] {
    constexpr std::string_view started = "started ";
    if (keeperLine_->read(heard_).error != 0) {
      const auto ended = events_.ended;
      ended(describeEnd(trim(heard_)));
      return;
    }
    listen();
    if (!heard_.starts_with(started)) return;
    id_ = std::stoi(heard_.substr(started.size()));
    heard_.erase(0, heard_.find('\n') + 1);
    events_.started();
  });
}

}  // namespace tactus::drivers
