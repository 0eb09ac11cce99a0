#include "drivers/threaded/driver_thread.hpp"

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "base/scpi/commands.hpp"
#include "base/system/worker.hpp"
#include "data/files/history.hpp"

namespace tactus::drivers {
namespace {

using driver::Failure;
using Kind = DriverNews::Kind;

constexpr std::size_t mostNews = 10'000;
constexpr Nanoseconds shortestRetry = 20 * millisecond;
constexpr Nanoseconds longestRetry = 250 * millisecond;

}  // namespace

data::Quality qualityOf(const DriverNews& news) {
  constexpr std::array qualities = {data::Quality::Good, data::Quality::Uncertain,
                                    data::Quality::Bad, data::Quality::Invalid};
  return qualities.at(static_cast<std::size_t>(news.quality));
}

DriverThread::DriverThread(std::unique_ptr<driver::Driver> driver, std::string target, Feeds feeds,
                           vm::EventLoop& loop)
    : target_(std::move(target)),
      feeds_(std::move(feeds)),
      loop_(loop),
      wakeDescriptor_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)),
      driver_(std::move(driver)) {}

DriverThread::~DriverThread() { close(wakeDescriptor_); }

void DriverThread::load(driver::Settings& settings) {
  period_ = settings.duration("period").value_or(driver::Duration(period_)).count();
  if (period_ < millisecond) settings.refuse("period", "period must be at least 1 ms");
  driver_->load(settings, *this);
}

const std::vector<std::string>& DriverThread::monitors() {
  feeds_.monitorsWereTaken = true;
  return feeds_.monitors;
}

bool DriverThread::hasStream(bool byDefault) {
  feeds_.streamWasTaken = true;
  feeds_.hasStream = feeds_.hasStream || byDefault;
  return feeds_.hasStream;
}

void DriverThread::start(std::function<void()> onNews) {
  if (thread_.joinable()) return;
  onNews_ = std::move(onNews);
  thread_ = std::thread([self = shared_from_this()] { self->run(); });
}

void DriverThread::run() {
  // Libraries take a signal for a failure of the call that it interrupts.
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);
  for (Nanoseconds delay = 0; !isStopping(); pause(delay)) {
    const Nanoseconds began = clock_.now();
    try {
      driver_->init();
      tell({Kind::Up});
      serve();
    } catch (const std::exception& error) {
      tell({Kind::Down, error.what()});
    }
    watched_.clear();
    try {
      driver_->close();
    } catch (const std::exception& error) {
      warn(error.what());
    }
    if (isStopping()) break;
    delay = clock_.now() - began > longestRetry
                ? shortestRetry
                : std::clamp(2 * delay, shortestRetry, longestRetry);
  }
  driver_.reset();
  tell({Kind::Closed});
  const std::lock_guard lock(mutex_);
  ended_ = true;
  changed_.notify_all();
}

void DriverThread::serve() {
  for (Nanoseconds due = 0; !isStopping();) {
    if (auto job = takeJob()) {
      current_ = std::move(*job);
      carryOut();
    }
    if (pause(std::max<Nanoseconds>(due - clock_.now(), 0)) || clock_.now() >= due)
      driver_->control();
    if (clock_.now() >= due) due = multipleAfter(clock_.now(), period_);
  }
}

void DriverThread::carryOut() try {
  driver::Datum value = driver_->command(current_.command);
  if (current_.ticket == Ticket::None)
    tell({.kind = Kind::Done, .value = std::move(value), .quality = current_.quality});
} catch (const Failure& failure) {
  fail(current_.ticket, failure);
  if (failure.kind >= Failure::Kind::NotSent) throw;
} catch (const std::exception& error) {
  fail(current_.ticket, {Failure::Kind::Refused, error.what()});
}

DriverThread::Ticket DriverThread::deferReply() {
  current_.ticket = Ticket{++tickets_};
  tell({.kind = Kind::Deferred, .ticket = current_.ticket});
  return current_.ticket;
}

void DriverThread::reply(Ticket ticket, driver::Datum value) {
  tell({.kind = Kind::DoneLater, .value = std::move(value), .ticket = ticket});
}

void DriverThread::fail(Ticket ticket, const Failure& failure) {
  tell({.kind = ticket == Ticket::None ? Kind::Failed : Kind::FailedLater,
        .text = failure.what(),
        .failure = failure.kind,
        .ticket = ticket});
}

void DriverThread::failCommand(const std::string& command, const Failure& failure) {
  tell({Kind::CommandFailed, failure.what(), command, failure.kind});
}

bool DriverThread::pause(Nanoseconds time) {
  std::vector<pollfd> all(1 + watched_.size(), {wakeDescriptor_, POLLIN, 0});
  for (std::size_t index = 0; index < watched_.size(); ++index) all[index + 1].fd = watched_[index];
  const timespec limit{time / second, time % second};
  const int ready = ppoll(all.data(), all.size(), &limit, nullptr);
  eventfd_t rings = 0;
  if (all[0].revents != 0) eventfd_read(wakeDescriptor_, &rings);
  return ready > (all[0].revents != 0 ? 1 : 0);
}

void DriverThread::wake() const { eventfd_write(wakeDescriptor_, 1); }

bool DriverThread::mayBeAnswered(const std::string& command) const {
  return possibleQuestionsIn(command) > 0;
}

void DriverThread::execute(driver::Command command, std::stop_token patience) {
  const std::lock_guard lock(mutex_);
  next_ = Job{std::move(command), std::move(patience)};
  wake();
}

std::optional<DriverThread::Job> DriverThread::takeJob() {
  const std::lock_guard lock(mutex_);
  return std::exchange(next_, {});
}

bool DriverThread::isStopping() {
  const std::lock_guard lock(mutex_);
  return stopping_;
}

void DriverThread::tell(DriverNews news) {
  if (news.time == 0) news.time = clock_.calendarNow();
  std::unique_lock lock(mutex_);
  if (news.kind == Kind::Reading || news.kind == Kind::Row)
    changed_.wait(lock, [this] { return news_.size() < mostNews || stopping_; });
  // A command that was handed over just as the link went down must not wait here for its return,
  // because it may be withdrawn by then.
  if ((news.kind == Kind::Down || news.kind == Kind::Up) && std::exchange(next_, {}))
    news_.push_back({.kind = Kind::Failed, .failure = Failure::Kind::NotSent});
  if (!onNews_) return;
  news_.push_back(std::move(news));
  if (news_.size() > 2) return;
  loop_.post([alive = weak_from_this()] {
    if (const auto self = alive.lock(); self && self->onNews_) self->onNews_();
  });
}

std::optional<DriverNews> DriverThread::takeNews() {
  const std::lock_guard lock(mutex_);
  if (news_.empty()) return std::nullopt;
  DriverNews news = std::move(news_.front());
  news_.pop_front();
  if (news_.size() == mostNews / 2) changed_.notify_all();
  return news;
}

void DriverThread::publish(const std::string& monitor, driver::Datum value, driver::Quality quality,
                           std::int64_t time) {
  tell({.kind = Kind::Reading,
        .text = monitor,
        .value = std::move(value),
        .quality = quality,
        .time = time});
}

void DriverThread::record(driver::Row row, std::int64_t time) {
  tell({.kind = Kind::Row, .row = std::move(row), .time = time});
}

void DriverThread::stop() {
  const std::lock_guard lock(mutex_);
  stopping_ = true;
  changed_.notify_all();
  wake();
}

void DriverThread::leave() {
  if (!thread_.joinable()) return;
  stop();
  std::unique_lock lock(mutex_);
  onNews_ = nullptr;
  const bool hasEnded =
      changed_.wait_for(lock, std::chrono::milliseconds(300), [this] { return ended_; });
  lock.unlock();
  if (hasEnded) return thread_.join();
  thread_.detach();
  noteAbandonedThread();
}

}  // namespace tactus::drivers
