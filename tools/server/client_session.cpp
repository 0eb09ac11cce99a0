#include "tools/server/client_session.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/diagnostics/diagnostics.hpp"
#include "base/limits.hpp"
#include "base/text/encoding.hpp"
#include "base/text/strings.hpp"
#include "drivers/io/asio_reactor.hpp"
#include "host/control/assistance.hpp"
#include "host/control/control.hpp"
#include "tools/server/access.hpp"
#include "tools/server/quoting.hpp"

namespace tactus::tools {
namespace {

constexpr std::size_t longestLine = 2 * limits::mebibyte;
// No more of a client's commands are read while this much waits for it.
constexpr std::size_t backlog = limits::mebibyte;
constexpr std::size_t hopelessBacklog = 64 * limits::mebibyte;
// Then the VM and the other clients get a turn.
constexpr Nanoseconds turn = 2 * millisecond;

}  // namespace

ClientSession::ClientSession(int descriptor, std::string from, const Access* challenge,
                             host::Control& control, drivers::AsioReactor& reactor, Events events)
    : control_(control),
      reactor_(reactor),
      challenge_(challenge),
      events_(std::move(events)),
      peer_(descriptor, reactor,
            {.received = [this] { proceed(); },
             .drained =
                 [this] {
                   control_.router().drained();
                   events_.changed();
                   proceed();
                 }}) {
  origin = std::move(from);
  control_.router().add(*this);
  proceedSoon();
}

ClientSession::~ClientSession() { control_.leave(*this); }

void ClientSession::proceedSoon() {
  reactor_.post([this, alive = std::weak_ptr(alive_)] {
    if (!alive.expired()) proceed();
  });
}

bool ClientSession::backlogged() const { return peer_.unwritten() > backlog; }

void ClientSession::proceed() {
  const vm::Clock clock(vm::Clock::Kind::Monotonic);
  proceeding_ = true;
  std::string line;
  bool starved = false;
  // A prompt must be heard while it waits, for its Ctrl-C.
  while (!ending_ && (isPrompt || (!busy_ && !backlogged())) && clock.now() < turn) {
    starved = !checkUnread() || !peer_.takeLine(line);
    if (starved) break;
    if (!std::exchange(skipsLine_, false)) handle(line);
  }
  proceeding_ = false;
  if (starved || peer_.unread().empty()) control_.clientIsIdle();
  if (starved && peer_.inputHasEnded() && !ending_) {
    // Half a command, such as SET volts = 15 of 1500, must not run.
    if (!trim(peer_.unread()).empty() && !skipsLine_) {
      drop(host::ErrorCode::Syntax,
           fmt::format("it ended in the middle of {}, which was ignored", excerpt(peer_.unread())));
    }
    peer_.discardUnread();
    ending_ = peer_.unwritten() == 0 || isPrompt;
  }
  if (ending_) {
    const auto ended = events_.ended;
    ended();
  } else if (!starved && clock.now() >= turn) {
    proceedSoon();
  }
}

// False if the connection is to be dropped.
bool ClientSession::checkUnread() {
  const std::string_view unread = peer_.unread();
  const std::size_t length = std::min(unread.find('\n'), unread.size());
  const bool isWhole = length < unread.size();
  if (isFirstLine_ && (isWhole || length > longestLine || unread.starts_with('\x16')) &&
      looksLikeBrowser(unread)) {
    drop(host::ErrorCode::CommandProtected, "it spoke HTTP or TLS");
  } else if (length > longestLine && (isFirstLine_ || isPrompt)) {
    drop(host::ErrorCode::InputOverrun, "its line is longer than the limit of 2 MiB");
  } else if (length > longestLine) {
    if (!std::exchange(skipsLine_, true))
      control_.router().reportTo(
          this, host::ErrorCode::InputOverrun,
          {.message = "a line is longer than the limit of 2 MiB, and is ignored"});
    if (!isWhole) peer_.discardUnread();
  }
  return !ending_;
}

void ClientSession::drop(host::ErrorCode code, const std::string& why) {
  const Diagnostic error{.message =
                             fmt::format("the connection from {} is closed: {}", origin, why)};
  control_.router().reportTo(nullptr, code, error);
  if (isPrompt && peer_.unwritten() == 0) show(error);
  ending_ = true;
}

void ClientSession::handle(const std::string& line) {
  if (isFirstLine_ && trim(line).empty()) return;
  const bool wasFirst = std::exchange(isFirstLine_, false);
  const std::string text = decodeLegacy(line);
  const std::string header = toUpper(trim(text).substr(0, trim(text).find(' ')));
  const std::string_view arguments = trim(trim(text).substr(header.size()));
  if (header == "AUTH" || challenge_ != nullptr) {
    authenticate(header == "AUTH" ? arguments : "");
  } else if (header == "ATTACH") {
    attach(arguments);
  } else if (isPrompt) {
    handlePrompt(text);
  } else {
    const bool isResult = header == "RESULT" || header.ends_with(":RESULT");
    if ((isResult && !std::exchange(hasGivenResult_, true)) || wasFirst) events_.changed();
    busy_ = true;
    control_.execute(*this, text);
  }
}

void ClientSession::authenticate(std::string_view line) {
  isFirstLine_ = challenge_ == nullptr;
  if (challenge_ == nullptr) return;
  if (challenge_->isToken(line.starts_with('"') ? unquote(line) : std::string(line))) {
    challenge_ = nullptr;
    // ATTACH may follow.
    isFirstLine_ = true;
    if (peer_.unread().empty()) events_.changed();
  } else {
    drop(host::ErrorCode::CommandProtected, "it didn't begin with AUTH and the right token");
  }
}

void ClientSession::attach(std::string_view manner) {
  isPrompt = busy_ = true;
  wantsColour = manner.find("output-colour") != std::string_view::npos;
  messagesInColour_ = manner.find("message-colour") != std::string_view::npos;
  events_.changed();
  control_.welcome(*this);
}

void ClientSession::handlePrompt(std::string_view line) {
  const std::string_view tag = line.substr(0, line.find(' '));
  const std::string text = unquote(line.substr(std::min(tag.size() + 1, line.size())));
  if (tag == "interrupt") {
    control_.interrupt(*this, text == "again");
  } else if (tag == "complete") {
    const host::Completions found = host::complete(control_, text);
    tell("words", fmt::format("{}\n{}", found.typed, join(found.words, "\n")));
  } else if (tag == "await" && !std::exchange(busy_, true)) {
    control_.awaitPause(*this);
  } else if (tag == "input" && !std::exchange(busy_, true)) {
    control_.execute(*this, text);
  } else {
    drop(host::ErrorCode::Syntax, fmt::format("a prompt doesn't send {} now", excerpt(tag)));
  }
}

void ClientSession::tell(std::string_view tag, std::string_view text) {
  if (ending_) return;
  if (peer_.unwritten() > hopelessBacklog) {
    drop(host::ErrorCode::DeviceSpecific, "it has stopped reading");
    proceedSoon();
    return;
  }
  peer_.write(fmt::format("{} {}\n", tag, quote(text)));
}

void ClientSession::answer(const std::vector<std::string>& parts) {
  if (!isPrompt) {
    peer_.write(join(parts, "|") + '\n');
  } else if (!parts.empty()) {
    print(join(parts, "\n") + '\n');
  }
}

void ClientSession::show(const Diagnostic& diagnostic) {
  tell(diagnostic.severity == Severity::Error ? "error" : "message",
       render(diagnostic, messagesInColour_));
}

void ClientSession::done(bool succeeded) {
  busy_ = false;
  if (isPrompt) tell("ready", succeeded ? "" : "failed");
  if (!proceeding_) proceedSoon();
}

}  // namespace tactus::tools
