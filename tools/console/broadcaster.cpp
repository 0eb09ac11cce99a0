#include "tools/console/broadcaster.hpp"

#include <utility>
#include <vector>

#include "base/text/json.hpp"

namespace tactus::tools {
namespace {

constexpr Nanoseconds livePeriod = 250 * millisecond;
constexpr Nanoseconds storedPeriod = second;
// The VM gives the console one part in this many of its time, unless the page would then take it
// for dead.
constexpr int liveShare = 30;
constexpr Nanoseconds longestRest = 1500 * millisecond;
constexpr int storedShare = 10;

}  // namespace

Broadcaster::Broadcaster(vm::Timers& timers, Describe describe)
    : describe_(std::move(describe)),
      timers_(timers),
      timer_(timers),
      reader_([this] { readStored(); }) {
  timer_.after(0, [this] { tick(); });
}

Broadcaster::~Broadcaster() {
  stop();
  reader_.join();
}

void Broadcaster::stop() {
  const std::lock_guard lock(mutex_);
  stopped_ = true;
  refreshed_.notify_all();
  wanted_.notify_all();
}

std::size_t Broadcaster::watchers() {
  const std::lock_guard lock(mutex_);
  return watchers_;
}

Nanoseconds Broadcaster::refresh(bool stored) {
  const vm::Clock stopwatch(vm::Clock::Kind::Monotonic);
  std::vector<std::pair<View, std::string>> made;
  std::unique_lock lock(mutex_);
  for (const auto& [view, latest] : views_) {
    if (view.isStored == stored) made.emplace_back(view, "");
  }
  lock.unlock();
  for (auto& [view, text] : made) text = describe_(view);
  lock.lock();
  for (auto& [view, text] : made) {
    const auto found = views_.find(view);
    if (found != views_.end() && (!found->second.text || *found->second.text != text))
      found->second.text = std::make_shared<const std::string>(std::move(text));
  }
  ++rounds_;
  lock.unlock();
  if (!made.empty()) refreshed_.notify_all();
  return stopwatch.now() * (stored ? storedShare : liveShare);
}

void Broadcaster::tick() {
  const Nanoseconds rest = std::min(refresh(false), longestRest);
  earliest_ = timers_.now() + rest;
  timer_.after(std::max(rest, livePeriod), [this] { tick(); });
}

void Broadcaster::hurry() {
  timer_.at(std::min(timer_.deadline(), std::max(earliest_, timers_.now() + (10 * millisecond))),
            [this] { tick(); });
}

void Broadcaster::readStored() {
  for (std::unique_lock lock(mutex_); !stopped_;) {
    hasNewViews_ = false;
    lock.unlock();
    const Nanoseconds rest = std::max(refresh(true), storedPeriod);
    lock.lock();
    wanted_.wait_for(lock, std::chrono::nanoseconds(rest),
                     [this] { return stopped_ || hasNewViews_; });
  }
}

void Broadcaster::serve(const std::map<std::string, View>& views, const http::Write& write) {
  std::map<std::string, std::shared_ptr<const std::string>> sent;
  std::unique_lock lock(mutex_);
  ++watchers_;
  for (const auto& [key, view] : views)
    hasNewViews_ = (++views_[view].watchers == 1 && view.isStored) || hasNewViews_;
  wanted_.notify_all();
  for (bool isThere = true; isThere && !stopped_;) {
    const std::uint64_t round = rounds_;
    std::vector<std::string> changed;
    for (const auto& [key, view] : views) {
      if (std::exchange(sent[key], views_[view].text) != views_[view].text) changed.push_back(key);
    }
    lock.unlock();
    // With nothing to say it sends a comment, because only a write shows that a client has gone.
    std::string events = changed.empty() ? ":\n\n" : "";
    for (const std::string& key : changed) {
      JsonWriter event;
      event.beginObject().member("view", key).key("value").verbatim(*sent[key]).endObject();
      events += "data: " + event.text() + "\n\n";
    }
    isThere = write(events);
    lock.lock();
    refreshed_.wait_for(lock, std::chrono::seconds(1),
                        [&] { return stopped_ || !isThere || rounds_ != round; });
  }
  --watchers_;
  for (const auto& [key, view] : views) {
    if (--views_[view].watchers == 0) views_.erase(view);
  }
}

}  // namespace tactus::tools
