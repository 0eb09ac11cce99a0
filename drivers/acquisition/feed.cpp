#include "drivers/acquisition/feed.hpp"

#include <fmt/core.h>

#include "base/scpi/node_command.hpp"
#include "data/service/data_path.hpp"
#include "drivers/threaded/translation.hpp"
#include "vm/tasks/core.hpp"
#include "vm/values/reply_value.hpp"

namespace tactus::drivers {

Feed::Feed(DriverChannel& channel, std::string stream, const std::vector<PollSettings>& monitors,
           vm::Core& core, data::DataPath& data)
    : channel_(channel),
      stream_(std::move(stream)),
      core_(core),
      data_(data),
      startTimer_(core.loop().realTimers()),
      earlyTimer_(core.loop().realTimers()),
      hold_(core.loop()) {
  for (const PollSettings& monitor : monitors)
    monitors_.emplace(splitNodeCommand(monitor.question)->command, monitor);
  core.add(*this);
  channel_.feed(this);
}

void Feed::start() {
  Nanoseconds patience = 0;
  for (const auto& [name, monitor] : monitors_) {
    unheard_.insert(name);
    patience = std::max(patience, monitor.timeout);
  }
  hold_.set(!unheard_.empty());
  startTimer_.after(patience, [this] { stopWaiting(); });
  channel_.connect();
  started_ = true;
  for (const DriverNews& news : std::exchange(beforeStart_, {})) take(news);
}

void Feed::stopWaiting() {
  for (const auto& [name, monitor] : monitors_) {
    if (!unheard_.contains(name)) continue;
    core_.reporter().report(
        {Severity::Warning, monitor.place,
         fmt::format("{} is invalid, because no value has come yet", monitor.point)});
    data_.points.set(data_.points.obtain(monitor.point), vm::Value(), data::Quality::Invalid);
  }
  data_.points.propagate(false);
  unheard_.clear();
  hold_.set(false);
}

void Feed::stop() {
  startTimer_.cancel();
  // Rows that were held back have been measured like any other.
  stopping_ = true;
  for (const DriverNews& early : std::exchange(earlyRows_, {})) take(early);
  if (!stream_.empty()) channel_.catchUp();
  hold_.set(false);
  channel_.feed(nullptr);
}

bool Feed::isBehind() const {
  return started_ && !stopping_ && !stream_.empty() && data_.isBehind(stream_);
}

void Feed::take(const DriverNews& news) try {
  if (!started_) return beforeStart_.push_back(news);
  if (news.kind == DriverNews::Kind::Reading) takeReading(news);
  if (news.kind == DriverNews::Kind::Row && !stream_.empty()) takeRow(news);
  if (news.kind == DriverNews::Kind::Loss) throw ScriptError("its driver couldn't read it");
  if (news.kind != DriverNews::Kind::Down) return;
  for (const auto& [name, monitor] : monitors_)
    data_.points.set(data_.points.obtain(monitor.point), vm::Value(), data::Quality::Invalid);
  data_.points.propagate(false);
} catch (const ScriptError& error) {
  data_.store.noteLoss();
  core_.reporter().report({.message = fmt::format("a row or reading is lost: {}", error.what())});
}

void Feed::takeReading(const DriverNews& news) {
  const Answer reading = answerFrom(news.value, false);
  const data::Quality quality = qualityOf(news);
  for (auto [one, end] = monitors_.equal_range(news.text); one != end; ++one) {
    if (reading.kind == Answer::Kind::Reply) {
      setFromReply(core_, data_.points, one->second, reading.text, quality, news.time);
    } else {
      data_.points.set(data_.points.obtain(one->second.point), vm::Value(), quality, news.time);
    }
  }
  data_.points.propagate(false);
  unheard_.erase(news.text);
  hold_.set(!unheard_.empty());
}

void Feed::takeRow(const DriverNews& news) {
  if (core_.isStarting() || !earlyRows_.empty()) {
    earlyRows_.push_back(news);
    if (earlyTimer_.deadline() != never) return;
    earlyTimer_.after(5 * millisecond, [this] {
      for (const DriverNews& early : std::exchange(earlyRows_, {})) take(early);
    });
    return;
  }
  vm::Heap& heap = core_.heap();
  data::Row row{heap.mapFor(news.row.size()), news.time};
  for (const auto& [name, datum] : news.row) {
    if (datum.index() != 0) heap.set(row.fields.map(), heap.text(name), valueOf(heap, datum));
  }
  data_.streams.record(data_.streams.obtain(stream_), std::move(row), false);
}

}  // namespace tactus::drivers
