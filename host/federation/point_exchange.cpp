#include "host/federation/point_exchange.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "vm/fsm/values.hpp"
#include "vm/tasks/core.hpp"

namespace tactus::host::nats {
namespace {

enum PointField : std::uint8_t { PointName, Time, QualityName, UnitName, Content };

}  // namespace

PointExchange::PointExchange(Messenger& messenger, vm::Core& core, data::Points& points,
                             std::vector<std::string> patterns)
    : messenger_(messenger), core_(core), points_(points), patterns_(std::move(patterns)) {
  messenger.subscribe("wishes", "all", [this](const Message& message) { hearWish(message); });
  messenger.subscribe("points", messenger.process,
                      [this](const Message& message) { hearValues(message); });
  points.observe([this](const data::Point& point) {
    for (auto& [name, subscriber] : subscribers_) offer(name, subscriber, point);
  });
  wish();
}

void PointExchange::wish() {
  if (patterns_.empty()) return;
  round_ += std::exchange(hasGap_, false) ? 1 : 0;
  wishedAt_ = messenger_.now();
  std::string message = headOf({messenger_.process, std::to_string(round_)});
  appendLine(message, patterns_);
  messenger_.publish("wishes", "all", std::move(message));
}

void PointExchange::hearWish(const Message& wish) {
  const std::string& name = wish.head.at(0);
  Subscriber& subscriber = subscribers_[name];
  subscriber.heardAt = messenger_.now();
  if (subscriber.round == wish.head.at(1)) return;
  subscriber = {.round = wish.head[1], .patterns = wish.items.at(0), .heardAt = messenger_.now()};
  for (const data::Point& point : points_.all()) {
    if (point.time != 0) offer(name, subscriber, point);
  }
}

void PointExchange::offer(const std::string& name, Subscriber& subscriber,
                          const data::Point& point) {
  const auto isWanted = [&point](const std::string& pattern) {
    return matchesPattern(point.name, pattern);
  };
  if (copies_.contains(&point) ||
      std::none_of(subscriber.patterns.begin(), subscriber.patterns.end(), isWanted))
    return;
  const std::string line = lineOf(point);
  if (messenger_.isFull(subscriber.items, line)) send(name, subscriber);
  subscriber.items += line;
}

// A value that can't be sent goes as invalid, so that nobody takes the one before for current.
std::string PointExchange::lineOf(const data::Point& point) {
  const auto lineWith = [&point](data::Quality quality, vm::Value value) {
    Fields item = {point.name, std::to_string(point.time),
                   std::string(data::qualityNames[static_cast<std::size_t>(quality)]), point.unit};
    if (!value.isUnset()) item.push_back(fieldOf(vm::fsm::toDatum(value)));
    std::string line;
    appendLine(line, item);
    return line;
  };
  const bool isAboveLimit =
      point.value.isText() && point.value.text().view().size() > mostItemBytes / 2;
  std::string line = isAboveLimit ? "" : lineWith(point.quality, point.value);
  const std::string why =
      isAboveLimit ? "too long to go to another host" : messenger_.whyTooLong(line);
  if (why.empty()) return line;
  if (tooLong_.insert(point.name).second) {
    messenger_.reporter.report({.message = fmt::format("the value of {} is {}", point.name, why),
                                .hint = "its subscribers have it as invalid"});
    core_.noteFailure();
  }
  return lineWith(data::Quality::Invalid, vm::Value());
}

void PointExchange::send(const std::string& name, Subscriber& subscriber, bool isLast) {
  subscriber.sentAt = messenger_.now();
  messenger_.publish(
      "points", name,
      headOf({messenger_.process, std::to_string(++subscriber.number), isLast ? "farewell" : ""}) +
          std::exchange(subscriber.items, {}));
}

void PointExchange::hearValues(const Message& values) {
  const std::string& name = values.head.at(0);
  Source& source = sources_[name];
  const std::int64_t number = wholeAt(values.head, 1);
  hasGap_ = hasGap_ || (number != 1 && number != source.number + 1);
  source = {number, messenger_.now()};
  for (const Fields& item : values.items) {
    data::Point& point = points_.obtain(item.at(PointName));
    // A point of this host's own has that name.
    if (!copies_.contains(&point) && (!point.value.isUnset() || point.derivation != nullptr))
      continue;
    copies_[&point] = name;
    if (point.unit != item.at(UnitName) && !item[UnitName].empty())
      points_.configure(point.name, {.unit = item[UnitName]});
    const auto quality = choiceAt<data::Quality>(item, QualityName, data::qualityNames);
    if (point.time == wholeAt(item, Time) && point.quality == quality && number == 1) continue;
    points_.set(point,
                item.size() > Content ? vm::fsm::toValue(core_.heap(), datumAt(item, Content))
                                      : vm::Value(),
                quality, wholeAt(item, Time));
    points_.propagate(false);
  }
  if (!values.head.at(2).empty()) invalidate(name);
}

void PointExchange::invalidate(const std::string& source) {
  for (data::Point& point : points_.all()) {
    const auto copy = copies_.find(&point);
    if (copy != copies_.end() && copy->second == source)
      points_.set(point, vm::Value(), data::Quality::Invalid);
  }
  points_.propagate(false);
  sources_.erase(source);
}

void PointExchange::flush() {
  for (auto& [name, subscriber] : subscribers_) {
    if (!subscriber.items.empty()) send(name, subscriber);
  }
}

void PointExchange::tick() {
  const Nanoseconds now = messenger_.now();
  if (now - wishedAt_ >= heartbeat) wish();
  std::erase_if(subscribers_,
                [now](const auto& entry) { return now - entry.second.heardAt > silence; });
  for (auto& [name, subscriber] : subscribers_) {
    if (subscriber.number > 0 && now - subscriber.sentAt >= heartbeat) send(name, subscriber);
  }
  for (const auto& [name, source] : std::map(sources_)) {
    if (now - source.heardAt > silence) invalidate(name);
  }
}

void PointExchange::end() {
  for (auto& [name, subscriber] : std::exchange(subscribers_, {})) {
    if (subscriber.number > 0) send(name, subscriber, true);
  }
}

}  // namespace tactus::host::nats
