#include "drivers/epics/pv.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace tactus::drivers::epics {
namespace {

Pv& pvOf(ca::Channel channel) { return *static_cast<Pv*>(ca::ca_puser(channel)); }

std::string textAt(const char* bytes, std::size_t room) { return {bytes, strnlen(bytes, room)}; }

// The four severities are in the order of the four qualities.
driver::Quality qualityOf(int severity) {
  return severity >= 0 && severity <= 3 ? static_cast<driver::Quality>(severity)
                                        : driver::Quality::Invalid;
}

Sample labelledSample(const ca::Labelled& data) {
  Sample sample{.alarm = data.status, .quality = qualityOf(data.severity)};
  sample.numbers.push_back(data.value);
  for (int index = 0; index < std::min<int>(data.count, ca::mostLabels); ++index)
    sample.labels.push_back(textAt(data.labels[index].data(), data.labels[index].size()));
  return sample;
}

Sample sampleIn(const ca::Event& event) {
  if (event.status != ca::normal || event.data == nullptr) return {event.status};
  if (event.type == ca::labelled)
    return labelledSample(*static_cast<const ca::Labelled*>(event.data));
  const auto& stamp = *static_cast<const ca::Stamp*>(event.data);
  Sample sample{.alarm = stamp.status, .quality = qualityOf(stamp.severity)};
  // A record that was never processed has no time.
  if (stamp.seconds != 0)
    sample.time = ((stamp.seconds + ca::epoch) * 1'000'000'000) + stamp.nanoseconds;
  const char* bytes = static_cast<const char*>(event.data);
  if (event.type == ca::timed + ca::Double) {
    const auto* first = reinterpret_cast<const double*>(bytes + 16);
    sample.numbers.assign(first, first + event.count);
  } else if (event.type == ca::timed + ca::Char) {
    const auto* first = reinterpret_cast<const unsigned char*>(bytes + 15);
    sample.numbers.assign(first, first + event.count);
  } else {
    for (long index = 0; index < event.count; ++index)
      sample.texts.push_back(
          textAt(bytes + sizeof(ca::Stamp) + (index * ca::stringSize), ca::stringSize));
  }
  return sample;
}

}  // namespace

Pv::Pv(std::string name, OnConnection onConnection)
    : name_(std::move(name)), onConnection_(std::move(onConnection)) {
  const int status = ca::ca_create_channel(name_.c_str(), onConnectionEvent, this, 0, &channel_);
  if (status != ca::normal)
    throw driver::Failure(driver::Failure::Kind::Refused,
                          "\"" + name_ + "\" can't be a PV's name: " + ca::ca_message(status));
  ca::ca_flush_io();
}

Pv::~Pv() {
  ca::ca_clear_channel(channel_);
  ca::ca_flush_io();
}

void Pv::onConnectionEvent(ca::Connection event) {
  Pv& self = pvOf(event.channel);
  const short type = ca::ca_field_type(event.channel);
  std::optional<Shape> shape;
  if (event.operation == ca::connectionUp && type >= ca::String && type <= ca::Double)
    shape = Shape{static_cast<ca::Type>(type), ca::ca_element_count(event.channel)};
  {
    const std::lock_guard lock(self.mutex_);
    self.shape_ = shape;
    // A channel that the server refuses to make, such as the long form of a number, only goes down.
    self.wasFound_ = self.wasFound_ || shape.has_value();
    self.changed_.notify_all();
  }
  if (self.onConnection_) self.onConnection_(self, shape);
}

bool Pv::wasFound() {
  const std::lock_guard lock(mutex_);
  return wasFound_;
}

std::optional<Shape> Pv::awaitShape(Clock::time_point deadline, const std::stop_token& patience) {
  std::unique_lock lock(mutex_);
  changed_.wait_until(lock, patience, deadline, [this] { return shape_.has_value(); });
  return shape_;
}

std::optional<Sample> Pv::read(long type, Clock::time_point deadline,
                               const std::stop_token& patience) {
  // Each reading has a place of its own, so a late answer can't pass for the next one's.
  const auto answer = std::make_shared<std::optional<Sample>>();
  const int status = get(type, 0, [this, answer](Sample sample) {
    const std::lock_guard lock(mutex_);
    *answer = std::move(sample);
    changed_.notify_all();
  });
  if (status != ca::normal) return Sample{status};
  std::unique_lock lock(mutex_);
  changed_.wait_until(lock, patience, deadline, [&answer] { return answer->has_value(); });
  return std::move(*answer);
}

int Pv::request(OnSample onSample, const std::function<int(void*)>& send) {
  std::unique_lock lock(mutex_);
  const std::uintptr_t number = ++requests_;
  unanswered_[number] = std::move(onSample);
  lock.unlock();
  const int status = send(std::bit_cast<void*>(number));
  ca::ca_flush_io();
  lock.lock();
  if (status != ca::normal) unanswered_.erase(number);
  return status;
}

void Pv::onAnswer(ca::Event event) {
  Pv& self = pvOf(event.channel);
  std::unique_lock lock(self.mutex_);
  const auto entry = self.unanswered_.extract(std::bit_cast<std::uintptr_t>(event.user));
  lock.unlock();
  if (!entry.empty()) entry.mapped()(sampleIn(event));
}

int Pv::get(long type, std::size_t count, OnSample onSample) {
  return request(std::move(onSample), [&](void* number) {
    return ca::ca_array_get_callback(type, count, channel_, onAnswer, number);
  });
}

int Pv::put(const Payload& payload) {
  const int status = ca::ca_array_put(payload.type, payload.count, channel_, payload.bytes.data());
  ca::ca_flush_io();
  return status;
}

int Pv::put(const Payload& payload, OnSample onProcessed) {
  return request(std::move(onProcessed), [&](void* number) {
    return ca::ca_array_put_callback(payload.type, payload.count, channel_, payload.bytes.data(),
                                     onAnswer, number);
  });
}

int Pv::subscribe(long type, long mask, OnSample onSample) {
  Subscription& added =
      *subscriptions_.emplace_back(std::make_unique<Subscription>(std::move(onSample)));
  const int status =
      ca::ca_create_subscription(type, 0, channel_, mask, onUpdate, &added, &added.handle);
  if (status != ca::normal) subscriptions_.pop_back();
  ca::ca_flush_io();
  return status;
}

void Pv::onUpdate(ca::Event event) {
  static_cast<Subscription*>(event.user)->onSample(sampleIn(event));
}

void Pv::unsubscribe() {
  for (const auto& subscription : subscriptions_) ca::ca_clear_subscription(subscription->handle);
  subscriptions_.clear();
}

}  // namespace tactus::drivers::epics
