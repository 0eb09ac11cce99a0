// Stands between Tactus and a process that it starts, and outlives a crash of Tactus for just long
// enough to end that process and all that it has started.
//
//   keeper GRACE_MS IDENTITY FOLDER PROGRAM ARGUMENT...
//
// Descriptor 3 is a socket to Tactus. Its end is the order to stop. The keeper writes a line there
// for each event: `started PID`, and then `exited N` or `killed N`; or `failed WHY`.
#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstring>
#include <string>

namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

constexpr int owner = 3;

int tell(const std::string& event) {
  send(owner, (event + "\n").c_str(), event.size() + 1, MSG_NOSIGNAL);
  return 0;
}

// An abstract socket's name is taken for exactly as long as its keeper lives. After a crash, the
// last keeper may still be at work.
bool claim(const std::string& identity, milliseconds patience) {
  sockaddr_un address{AF_UNIX, {}};
  identity.copy(&address.sun_path[1], sizeof address.sun_path - 1);
  const int lock = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const auto deadline = Clock::now() + patience;
  pollfd order{owner, POLLIN, 0};
  while (bind(lock, reinterpret_cast<sockaddr*>(&address), sizeof address) != 0) {
    if (Clock::now() > deadline || poll(&order, 1, 10) > 0) return false;
  }
  return true;
}

// Gives its id, or minus an errno.
pid_t start(const char* folder, char** words) {
  std::array<int, 2> outcome{};
  if (pipe2(outcome.data(), O_CLOEXEC) != 0) return -errno;
  const pid_t child = fork();
  if (child < 0) return -errno;
  int error = 0;
  if (child == 0) {
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, nullptr);
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    // Not execvp, which hands a file that it can't run to a shell.
    if (chdir(folder) == 0) execv(words[0], words);
    error = errno;
    _exit(write(outcome[1], &error, sizeof error) > 0 ? 127 : 126);
  }
  close(outcome[1]);
  return read(outcome[0], &error, sizeof error) > 0 ? -error : child;
}

// It leaves the child unreaped, so that its id can't come to mean another process.
bool hasEnded(pid_t child, siginfo_t& how) {
  for (;;) {
    how.si_pid = 0;
    waitid(P_ALL, 0, &how, WEXITED | WNOHANG | WNOWAIT);
    if (how.si_pid == 0 || how.si_pid == child) return how.si_pid == child;
    waitpid(how.si_pid, nullptr, 0);
  }
}

siginfo_t supervise(pid_t child, milliseconds grace, int signals) {
  std::array watched = {pollfd{signals, POLLIN, 0}, pollfd{owner, POLLIN, 0}};
  Clock::time_point deadline = Clock::time_point::max();
  siginfo_t how{};
  while (!hasEnded(child, how)) {
    const bool isStopping = watched[1].fd < 0;
    poll(watched.data(), watched.size(), isStopping ? 10 : -1);
    signalfd_siginfo signal{};
    const bool wasSignalled =
        read(signals, &signal, sizeof signal) > 0 && signal.ssi_signo != SIGCHLD;
    if (!isStopping && (wasSignalled || watched[1].revents != 0)) {
      watched[1].fd = -1;
      deadline = Clock::now() + grace;
      kill(-child, SIGINT);
    }
    if (Clock::now() > deadline) kill(child, SIGKILL);
  }
  return how;
}

// Orphans come to a subreaper, even those that have left the group.
void killDescendants() {
  do {
    DIR* processes = opendir("/proc");
    if (processes == nullptr) return;
    while (const dirent* entry = readdir(processes)) {
      const auto id =
          static_cast<pid_t>(std::strtol(static_cast<const char*>(entry->d_name), nullptr, 10));
      siginfo_t unused{};
      if (id > 0 && waitid(P_PID, id, &unused, WEXITED | WNOHANG | WNOWAIT) == 0) kill(id, SIGKILL);
    }
    closedir(processes);
  } while (wait(nullptr) > 0);
}

}  // namespace

int main(int count, char** words) {
  if (count < 5) return 2;
  const milliseconds grace(std::strtoll(words[1], nullptr, 10));
  fcntl(owner, F_SETFD, FD_CLOEXEC);
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  sigset_t handled;
  sigemptyset(&handled);
  for (const int number : {SIGCHLD, SIGINT, SIGTERM, SIGHUP}) sigaddset(&handled, number);
  sigprocmask(SIG_BLOCK, &handled, nullptr);

  if (!claim(words[2], grace + milliseconds(1000)))
    return tell("failed another Tactus is running it");
  const pid_t child = start(words[3], words + 4);
  if (child < 0) return tell(std::string("failed ") + std::strerror(-child));
  tell("started " + std::to_string(child));
  const siginfo_t how = supervise(child, grace, signalfd(-1, &handled, SFD_NONBLOCK));
  kill(-child, SIGKILL);
  waitpid(child, nullptr, 0);
  killDescendants();
  return tell((how.si_code == CLD_EXITED ? "exited " : "killed ") + std::to_string(how.si_status));
}
