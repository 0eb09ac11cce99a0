#include "host/federation/units/registry.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include <fmt/core.h>
#include <unistd.h>

namespace tactus::host::nats {
namespace {

constexpr Nanoseconds renewal = second / 2;
constexpr Nanoseconds retry = second / 10;
// A lease that hasn't been renewed for this long can be taken over.
constexpr Nanoseconds leaseTime = 3 * second;
// A cluster that has just started needs some seconds to choose its leaders.
constexpr std::chrono::seconds startPatience{15};
constexpr std::size_t partsField = 7;

std::string ownerKey(const std::string& unit) { return "owner." + tokenOf(unit); }
std::string stateKey(const std::string& unit, std::size_t part) {
  return fmt::format("state.{}.{}", tokenOf(unit), part);
}

}  // namespace

std::string describeUnit(const std::string& unit) {
  if (unit.starts_with(':')) return "the node " + unit.substr(1);
  const std::size_t cut = unit.find("::");
  return cut == std::string::npos ? "the domain " + unit : unit.substr(cut + 2);
}

Registry::Registry(Messenger& messenger, const std::vector<std::string>& units, Events events)
    : messenger_(messenger),
      events_(std::move(events)),
      signature_(headOf({messenger.process, messenger.host, std::to_string(getpid())})) {
  for (const std::string& unit : units) leases_.push_back({unit});
  thread_ = std::thread([this] { run(); });
}

Registry::~Registry() {
  {
    const std::lock_guard lock(mutex_);
    isClosing_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void Registry::claim() {
  if (!messenger_.client().isUp()) return;
  std::unique_lock lock(mutex_);
  const auto isDecided = [this] { return ownsAll_ || !refusal_.empty(); };
  const auto giveUpAt = std::chrono::steady_clock::now() + startPatience;
  while (!changed_.wait_for(lock, std::chrono::nanoseconds(retry), isDecided) &&
         std::chrono::steady_clock::now() < giveUpAt) {
    if (!messenger_.reportRefusals())
      throw InputError({}, "NATS doesn't let this host claim what it runs");
  }
  if (!isDecided() && !trouble_.empty())
    throw InputError({}, "NATS has no key-value store that answers: " + trouble_,
                     "nats-server needs --jetstream, and a cluster most of its servers");
  if (!refusal_.empty()) throw InputError({}, refusal_, "stop that process first");
}

void Registry::store(const std::string& unit, SnapshotParts parts) {
  const std::lock_guard lock(mutex_);
  unstored_[unit] = std::move(parts);
}

void Registry::fetch(const std::string& unit, std::function<void(const SnapshotParts&)> callback) {
  const std::lock_guard lock(mutex_);
  fetches_.emplace_back(unit, std::move(callback));
  changed_.notify_all();
}

void Registry::run() {
  std::unique_lock lock(mutex_);
  while (!isClosing_ && refusal_.empty()) {
    decltype(fetches_)::value_type wanted;
    if (!fetches_.empty()) {
      wanted = std::move(fetches_.front());
      fetches_.pop_front();
    }
    auto states =
        unstored_.empty() ? decltype(unstored_)::node_type() : unstored_.extract(unstored_.begin());
    lock.unlock();
    SnapshotParts parts;
    std::string trouble;
    try {
      if (clock_.now() >= renewAt_) renewAll();
      if (wanted.second) parts = read(wanted.first);
      if (states && refusal_.empty()) write(states.key(), states.mapped());
      states = {};
    } catch (const std::exception& error) {
      trouble = error.what();
      // Whoever holds a lease may have been kept from the store just as long.
      for (Lease& lease : leases_) lease.seenAt = clock_.now();
    }
    if (wanted.second)
      messenger_.onVmThread([callback = wanted.second, parts] { callback(parts); });
    lock.lock();
    unstored_.insert(std::move(states));
    trouble_ = trouble;
    changed_.wait_for(lock, std::chrono::nanoseconds(retry), [this] {
      return isClosing_ || (trouble_.empty() && (!fetches_.empty() || !unstored_.empty()));
    });
  }
  lock.unlock();
  release();
}

// In one order, so that of two processes that start together, one gets them all.
void Registry::renewAll() {
  const bool ownsAll =
      std::all_of(leases_.begin(), leases_.end(), [this](Lease& lease) { return renew(lease); });
  if (ownsAll) renewAt_ = clock_.now() + renewal;
  const std::lock_guard lock(mutex_);
  ownsAll_ = ownsAll;
  changed_.notify_all();
}

bool Registry::renew(Lease& lease) {
  const NatsClient::Entry entry = messenger_.client().get(ownerKey(lease.unit));
  const bool isAnother = !entry.value.empty() && entry.value != signature_;
  if (isAnother && (lease.isOurs || (lease.revision != 0 && lease.revision != entry.revision))) {
    const Fields holder = Message::parse(entry.value).head;
    const std::lock_guard lock(mutex_);
    refusal_ = fmt::format("{} {} process {} of the host {}", describeUnit(lease.unit),
                           lease.isOurs ? "has been taken over by" : "is owned by", holder.at(2),
                           holder.at(1));
    lease.isOurs = false;
    messenger_.onVmThread([lost = events_.lost, why = refusal_] { lost(why); });
    return false;
  }
  if (isAnother && lease.revision == 0) {
    // All are watched from now on, and not one after the other.
    for (Lease& each : leases_) {
      if (each.revision == 0)
        each = {each.unit, false, messenger_.client().get(ownerKey(each.unit)).revision,
                clock_.now()};
    }
  }
  if (isAnother && clock_.now() - lease.seenAt < leaseTime) return false;
  const SnapshotParts left = isAnother ? read(lease.unit) : SnapshotParts();
  lease.revision = messenger_.client().put(ownerKey(lease.unit), signature_, entry.revision);
  // A store that was lost starts its revisions anew.
  if (!std::exchange(lease.isOurs, true) || entry.revision == 0)
    messenger_.onVmThread([owned = events_.owned, lease, left] {
      owned(lease.unit, static_cast<std::int64_t>(lease.revision), left);
    });
  return true;
}

SnapshotParts Registry::read(const std::string& unit) {
  SnapshotParts parts = {messenger_.client().get(stateKey(unit, 0)).value};
  if (parts[0].empty()) return {};
  const std::string head = parts[0].substr(0, parts[0].find('\n') + 1);
  for (const std::int64_t count = wholeAt(Message::parse(head).head, partsField);
       std::ssize(parts) < count;) {
    parts.push_back(messenger_.client().get(stateKey(unit, parts.size())).value);
    if (parts.back().empty()) return {};
  }
  return parts;
}

void Registry::write(const std::string& unit, const SnapshotParts& parts) {
  for (std::size_t part = 0; part < parts.size(); ++part)
    messenger_.client().put(stateKey(unit, part), parts[part], std::nullopt);
}

void Registry::release() {
  for (const Lease& lease : leases_) {
    try {
      if (lease.isOurs) messenger_.client().put(ownerKey(lease.unit), "", lease.revision);
    } catch (const std::runtime_error&) {
      return;  // the leases run out by themselves
    }
  }
}

}  // namespace tactus::host::nats
