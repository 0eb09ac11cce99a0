// What is kept in the key-value store: who owns each unit, and its latest states. The store can be
// slow or away, so this has a thread of its own.
#pragma once

#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>
#include <thread>

#include "host/federation/messaging/messenger.hpp"

namespace tactus::host::nats {

// All of a unit's states, cut into messages that the server accepts.
using SnapshotParts = std::vector<std::string>;

class Registry {
 public:
  // Both are called on the VM thread. `term` grows with each new owner. `left` is what the last one
  // had stored, if it didn't end in order.
  struct Events {
    std::function<void(const std::string& unit, std::int64_t term, const SnapshotParts& left)>
        owned;
    std::function<void(const std::string& why)> lost;
  };

  Registry(Messenger& messenger, const std::vector<std::string>& units, Events events);
  ~Registry();
  Registry(const Registry&) = delete;
  Registry& operator=(const Registry&) = delete;

  // Before anything runs: waits until all units are ours, unless no server is reached. Throws
  // InputError.
  void claim();
  void store(const std::string& unit, SnapshotParts parts);
  // Calls back on the VM thread; with nothing, if the store doesn't answer.
  void fetch(const std::string& unit, std::function<void(const SnapshotParts&)> callback);

 private:
  struct Lease {
    std::string unit;
    bool isOurs = false;
    std::uint64_t revision = 0;  // ours, or the last one seen of another process
    Nanoseconds seenAt = 0;
  };

  void run();
  void renewAll();
  bool renew(Lease& lease);
  SnapshotParts read(const std::string& unit);
  void write(const std::string& unit, const SnapshotParts& parts);
  void release();

  Messenger& messenger_;
  Events events_;
  const vm::Clock clock_{vm::Clock::Kind::Monotonic};
  const std::string signature_;
  std::vector<Lease> leases_;
  Nanoseconds renewAt_ = 0;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::map<std::string, SnapshotParts> unstored_;
  std::deque<std::pair<std::string, std::function<void(const SnapshotParts&)>>> fetches_;
  std::string trouble_;  // of the last try
  std::string refusal_;
  bool ownsAll_ = false;
  bool isClosing_ = false;
  std::thread thread_;
};

// "the domain GAS", "GAS/RACK61" or "the node HV".
std::string describeUnit(const std::string& unit);

}  // namespace tactus::host::nats
