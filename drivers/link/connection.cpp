#include "drivers/link/connection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/limits.hpp"
#include "base/text/strings.hpp"
#include "vm/tasks/withdrawals.hpp"

namespace tactus::drivers {
namespace {

constexpr Nanoseconds connectTimeout = 3 * second;
// A connection that takes longer than this to open is no reason to extend a question's timeout.
constexpr Nanoseconds promptConnect = 250 * millisecond;
constexpr Nanoseconds shortestRetry = 20 * millisecond;
constexpr Nanoseconds longestRetry = 250 * millisecond;
constexpr Nanoseconds stallWarning = 5 * second;
constexpr Nanoseconds slowestAcknowledgement = 500 * millisecond;
constexpr std::size_t rememberedCommands = 10;
constexpr std::size_t mostLost = 1000;

}  // namespace

Connection::Connection(std::unique_ptr<Transport> transport, vm::Timers& timers, const LinkLog& log,
                       User& user)
    : transport_(std::move(transport)), timers_(timers), log_(log), user_(user), timer_(timers) {}

void Connection::want() {
  if (state_ == State::Closed && !retrying_) open();
}

bool Connection::isHealthy() const {
  return !isDown() && !stalled_ &&
         (state_ != State::Opening || timers_.now() - since_ < promptConnect);
}

std::string Connection::problem() const {
  if (stalled_) return fmt::format("{} has stopped reading", log_.address);
  return fmt::format("no connection to {} ({})", log_.address,
                     isDown() ? problem_ : "still connecting");
}

void Connection::open() {
  state_ = State::Opening;
  since_ = timers_.now();
  timer_.after(connectTimeout, [this] { giveUp("no response"); });
  transport_->open(*this);
}

void Connection::opened() {
  state_ = State::Open;
  timer_.cancel();
  log_.sayConnected(isDown());
  problem_.clear();
  user_.connected();
}

void Connection::received(std::string_view bytes) {
  receivedBytes_ += bytes.size();
  user_.received(bytes);
}

void Connection::drainHeldBack() {
  // The limit is above what the kernel holds for a socket, so all that has come is read. Without
  // it, a node that never stops sending would keep this loop going for ever.
  const std::size_t limit = receivedBytes_ + (8 * limits::mebibyte);
  for (bool hadMore = true; hadMore && isOpen() && receivedBytes_ < limit;) {
    const std::size_t before = receivedBytes_;
    pauseReading(false);
    drain();
    hadMore = receivedBytes_ != before;
  }
}

std::size_t Connection::write(std::string_view bytes) {
  if (stalled_) return 0;
  const std::size_t taken = transport_->write(bytes);
  bytesWritten_ += taken;
  stalled_ = taken < bytes.size();
  if (stalled_) timer_.after(stallWarning, [this] { log_.say(Severity::Warning, problem()); });
  return taken;
}

void Connection::writable() {
  stalled_ = false;
  if (state_ == State::Open) timer_.cancel();
  user_.mayProceed();
}

void Connection::commandWritten(const std::string& command, std::size_t bytes,
                                const vm::Author& author) {
  unconfirmed_.push_back(
      {abbreviate(command), bytesWritten_ - bytes, bytesWritten_, timers_.now(), author});
  if (unconfirmed_.size() > rememberedCommands) unconfirmed_.pop_front();
}

void Connection::recall(const vm::Withdrawal& order) {
  if (unconfirmed_.empty() || !transport_->traits().closingRecalls) return;
  const std::size_t arrived = bytesWritten_ - std::min(transport_->unacknowledged(), bytesWritten_);
  const auto stuck = std::find_if(unconfirmed_.begin(), unconfirmed_.end(),
                                  [arrived](const Written& one) { return one.end > arrived; });
  if (stuck == unconfirmed_.end() || timers_.now() - stuck->time < slowestAcknowledgement) return;
  // Nothing is recalled if a command has arrived in part, since VOLT 10 is half of VOLT 1000. Nor
  // is it if older commands, which are no longer remembered, may be stuck too: they could belong
  // to a clean-up.
  const bool mayFollowOthers =
      stuck == unconfirmed_.begin() && unconfirmed_.size() == rememberedCommands;
  if (stuck->begin < arrived || (stuck->begin > arrived && mayFollowOthers)) return;
  if (!std::all_of(stuck, unconfirmed_.end(),
                   [&order](const Written& one) { return order.takes(one.author); }))
    return;
  std::vector<std::string> lines;
  for (auto one = stuck; one != unconfirmed_.end(); ++one)
    lines.push_back(fmt::format(":{}:{}", log_.node, one->command));
  unconfirmed_.erase(stuck, unconfirmed_.end());
  vm::reportWithdrawn(log_.reporter, order, log_.node, lines);
  transport_->close();
  // The link is told later, because whoever is withdrawing may not have done yet.
  state_ = State::Closing;
  timer_.after(0, [this] { closed("closed", 0); });
}

void Connection::replace(Nanoseconds patience) {
  log_.log(Traffic::Event, "reconnecting, so that a late reply can't be taken for the next one");
  beginClosing(patience);
}

void Connection::end(Nanoseconds patience) {
  ending_ = true;
  if (state_ == State::Open) {
    beginClosing(patience);
  } else if (state_ != State::Closing) {
    timer_.cancel();
    transport_->close();
    state_ = State::Ended;
  }
}

void Connection::beginClosing(Nanoseconds patience) {
  state_ = State::Closing;
  timer_.after(patience, [this, patience] {
    // Bytes still on their way get longer than a peer that merely doesn't hang up.
    const Nanoseconds more =
        transport_->unacknowledged() > 0 ? std::max<Nanoseconds>(stallWarning - patience, 0) : 0;
    timer_.after(more, [this] { giveUp("closed"); });
  });
  transport_->finishWriting();
}

void Connection::giveUp(const std::string& reason) {
  const std::size_t unacknowledged = transport_->unacknowledged();
  transport_->close();
  closed(reason, unacknowledged);
}

void Connection::closed(const std::string& reason, std::size_t unacknowledged) {
  const State was = std::exchange(state_, ending_ ? State::Ended : State::Closed);
  timer_.cancel();
  stalled_ = false;
  if (was != State::Closing) {
    if (!isDown()) log_.sayDown(was == State::Open, reason);
    problem_ = reason;
    // A peer that accepts and hangs up at once isn't a success to start over from.
    const bool lasted = was == State::Open && timers_.now() - since_ > longestRetry;
    retryDelay_ = lasted ? shortestRetry : std::clamp(retryDelay_ * 2, shortestRetry, longestRetry);
  }
  reportUnconfirmed(unacknowledged, was == State::Open);
  if (!ending_) {
    retrying_ = true;
    timer_.after(was == State::Closing ? 0 : retryDelay_, [this] { open(); });
  }
  user_.disconnected();
}

// None of these is sent again: the instrument may have carried it out.
void Connection::reportUnconfirmed(std::size_t unacknowledged, bool wasOpen) {
  std::vector<std::string> doubtful;
  std::vector<std::string> lost;
  for (const Written& one : std::exchange(unconfirmed_, {})) {
    const std::string& command = one.command;
    const bool hasArrived = one.end + unacknowledged <= bytesWritten_;
    if (hasArrived && !wasOpen) continue;
    if (ending_) {
      undelivered_.push_back(command);
    } else if (hasArrived) {
      doubtful.push_back(quote(command));
    } else {
      lost.push_back(quote(command));
      if (lost_.size() < mostLost) lost_.push_back(command);
    }
  }
  if (!doubtful.empty()) {
    log_.say(
        Severity::Warning,
        "these were the last commands written; they may not have arrived, and are not repeated: " +
            join(doubtful, ", "));
  }
  if (!lost.empty()) {
    log_.say(
        Severity::Error,
        "the connection ended before the instrument had acknowledged these commands, which are not "
        "repeated: " +
            join(lost, ", "));
  }
}

}  // namespace tactus::drivers
