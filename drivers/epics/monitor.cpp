#include "drivers/epics/monitor.hpp"

#include "drivers/epics/pv_name.hpp"

namespace tactus::drivers::epics {
namespace {

Reading readingOf(const std::string& followed) {
  const std::size_t space = followed.rfind(' ');
  const auto form = formNamed(followed.substr(space + 1));
  if (space == std::string::npos || !form) return {followed};
  return {followed.substr(0, followed.find_last_not_of(' ', space) + 1), {}, *form};
}

}  // namespace

Monitor::Monitor(driver::Host& host, const std::string& prefix, std::string followed)
    : host_(host),
      followed_(std::move(followed)),
      reading_(readingOf(prefix + followed_)),
      pv_(reading_.name, std::bind_front(&Monitor::connected, this)) {}

void Monitor::connected(Pv& pv, std::optional<Shape> shape) {
  const std::lock_guard lock(mutex_);
  if (!shape) {
    heldBack_.reset();
    return publish(reading_, {ca::disconnected});
  }
  // An IOC may come back with another type of record by that name.
  if (isSubscribed_ && reading_.shape == *shape) return;
  pv.unsubscribe();
  reading_.shape = *shape;
  labels_.clear();
  long type = reading_.type();
  // That type has no time, so the labels come by themselves, and before the first value.
  if (type == ca::labelled) {
    pv.subscribe(type, ca::onProperty, [this](Sample sample) {
      const std::lock_guard labelling(mutex_);
      if (sample.status == ca::normal) labels_ = std::move(sample.labels);
    });
    type = ca::timed + ca::Double;
  }
  const int status = pv.subscribe(type, ca::onValueOrAlarm, std::bind_front(&Monitor::take, this));
  isSubscribed_ = status == ca::normal;
  if (!isSubscribed_) host_.warn(pv.name() + " can't be followed: " + ca::ca_message(status));
}

void Monitor::take(Sample sample) try {
  const std::lock_guard lock(mutex_);
  if (longFormIsLive_) return;
  if (longFormIsMissing_ || !reading_.mayBeCut(sample)) {
    heldBack_.reset();
    sample.labels = labels_;
    return publish(reading_, std::move(sample));
  }
  if (!std::exchange(heldBack_, std::move(sample))) heldSince_ = Clock::now();
  if (!longForm_)
    longForm_.emplace(PvName(reading_.name).longForm(),
                      std::bind_front(&Monitor::followLongForm, this));
} catch (const driver::Failure& failure) {
  host_.warn(failure.what());
}

void Monitor::followLongForm(Pv& pv, std::optional<Shape> shape) {
  const std::lock_guard lock(mutex_);
  longFormIsLive_ = longFormIsMissing_ = false;
  if (!shape) return;
  const Reading whole{pv.name(), *shape};
  pv.unsubscribe();
  pv.subscribe(whole.type(), ca::onValueOrAlarm, [this, whole](Sample sample) {
    const std::lock_guard publishing(mutex_);
    longFormIsLive_ = true;
    heldBack_.reset();
    publish(whole, std::move(sample));
  });
}

void Monitor::stopWaiting() {
  const std::lock_guard lock(mutex_);
  if (!heldBack_ || Clock::now() - heldSince_ < longFormPatience) return;
  longFormIsMissing_ = true;
  host_.warn(warningOfCut(reading_.name));
  publish(reading_, *std::exchange(heldBack_, {}));
}

void Monitor::publish(const Reading& reading, Sample sample) {
  if (sample.status != ca::normal) return host_.publish(followed_, {}, driver::Quality::Invalid, 0);
  const driver::Quality quality = sample.quality;
  const std::int64_t time = sample.time;
  host_.publish(followed_, reading.value(std::move(sample)), quality, time);
}

}  // namespace tactus::drivers::epics
