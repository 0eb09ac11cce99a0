#include "tools/repl/prompt.hpp"

#include <netdb.h>
#include <netinet/tcp.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <memory>

#include "base/system/file.hpp"
#include "base/text/strings.hpp"
#include "compiler/live/statement.hpp"
#include "host/exit_status.hpp"
#include "host/output/terminal.hpp"
#include "tools/repl/input.hpp"

namespace tactus::tools {
namespace {

class Prompt {
 public:
  Prompt(int socket, const PromptOptions& options)
      : options_(options),
        isInteractive_(isatty(STDIN_FILENO) != 0),
        connection_(socket),
        input_(isInteractive_ ? makeEditor(connection_, options.historyFile)
                              : makePipeInput(connection_)) {}

  int run() {
    if (!options_.token.empty()) connection_.send("AUTH", options_.token);
    connection_.send("ATTACH",
                     std::string(host::wantsColour(STDOUT_FILENO) ? "output-colour " : "") +
                         (host::wantsColour(STDERR_FILENO) ? "message-colour" : ""));
    if (!awaitReady()) return lost(host::Refused);
    if (isInteractive_) {
      writeAll(
          STDOUT_FILENO,
          std::string("Type help for help.") +
              (options_.hasSequence ? " The sequence is paused, and continue runs it.\n" : "\n"));
    }
    while (const auto text = nextInput()) {
      connection_.send("input", *text);
      if (!awaitReady()) break;
    }
    // A pipe that has started the sequence means it to run.
    if (!isInteractive_ && options_.ownsHost && !quits_ && !interrupted_ && connection_.isOpen()) {
      connection_.send("await", "");
      awaitReady();
    }
    if (!connection_.isOpen()) return lost(host::FailedWhileRunning);
    connection_.finish();
    if (isInteractive_) return host::Success;
    if (interrupted_) return host::SignalBase + SIGINT;
    return connection_.sawFailure() ? host::FailedWhileRunning : host::Success;
  }

 private:
  [[nodiscard]] int lost(int status) const {
    if (options_.ownsHost) return host::Success;
    writeAll(STDERR_FILENO, status == host::Refused
                                ? "tactus: error: the server has refused this prompt\n      help: "
                                  "if it has a token, set TACTUS_TOKEN\n"
                                : "tactus: error: the connection to the server is lost\n");
    return status;
  }

  // False if the host has gone. Only the first Ctrl-C is a request: a FINALLY block may never end.
  bool awaitReady() {
    int presses = 0;
    for (;;) {
      const HostConnection::Event event = connection_.wait(false);
      if (event == HostConnection::Event::Ready || event == HostConnection::Event::Closed)
        return event == HostConnection::Event::Ready;
      if (event != HostConnection::Event::Interrupt) continue;
      interrupted_ = !isInteractive_;
      connection_.send("interrupt", ++presses > 1 ? "again" : "");
    }
  }

  // A whole statement or block. Nothing at the end.
  std::optional<std::string> nextInput() {
    std::string text;
    while (!interrupted_) {
      const Input::Line next = input_->read(!text.empty());
      if (next.kind == Input::Line::Kind::Interrupt) {
        interrupted_ = !isInteractive_;
        text.clear();
        continue;
      }
      // A block that the input leaves open gets its error message.
      if (next.kind == Input::Line::Kind::End)
        return text.empty() || isInteractive_ ? std::nullopt : std::optional(text);
      const std::string word = toUpper(trim(next.text));
      quits_ = text.empty() && (word == "QUIT" || word == "EXIT");
      if (quits_) break;
      if (text.empty() && (word.empty() || word.starts_with('#'))) continue;
      text += (text.empty() ? "" : "\n") + next.text;
      if (compiler::live::isUnfinished(text)) continue;
      input_->remember(text);
      return text;
    }
    return std::nullopt;
  }

  const PromptOptions& options_;
  bool isInteractive_;
  bool interrupted_ = false;
  bool quits_ = false;
  HostConnection connection_;
  std::unique_ptr<Input> input_;
};

}  // namespace

int connectTo(const std::string& endpoint) {
  const std::size_t colon = endpoint.rfind(':');
  if (colon == std::string::npos)
    throw InputError({}, "--connect " + endpoint + ": expected HOST:PORT");
  std::string host = endpoint.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  addrinfo wanted{};
  wanted.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  const int failure = getaddrinfo(host.empty() ? "127.0.0.1" : host.c_str(),
                                  endpoint.c_str() + colon + 1, &wanted, &found);
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, freeaddrinfo);
  std::string problem = failure != 0 ? gai_strerror(failure) : "";
  for (; found != nullptr; found = found->ai_next) {
    const int descriptor = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (descriptor >= 0 && connect(descriptor, found->ai_addr, found->ai_addrlen) == 0) {
      const int on = 1;
      setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
      return descriptor;
    }
    problem = std::strerror(errno);
    if (descriptor >= 0) close(descriptor);
  }
  throw InputError({}, "can't connect to " + endpoint + ": " + problem,
                   "is tactus serve running there?");
}

int runPrompt(int socket, const PromptOptions& options) { return Prompt(socket, options).run(); }

}  // namespace tactus::tools
