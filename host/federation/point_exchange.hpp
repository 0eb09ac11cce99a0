// Points between hosts. A subscriber keeps saying what it wants, and each host that has such points
// sends it their values, numbered, so that a gap makes it ask for all of them again.
#pragma once

#include <map>
#include <set>
#include <unordered_map>

#include "data/points/points.hpp"
#include "host/federation/messaging/messenger.hpp"

namespace tactus::host::nats {

class PointExchange {
 public:
  PointExchange(Messenger& messenger, vm::Core& core, data::Points& points,
                std::vector<std::string> patterns);

  void flush();
  void tick();
  // Subscribers' points turn invalid at once.
  void end();

 private:
  struct Subscriber {
    std::string round;  // it changes when all values are wanted again
    std::vector<std::string> patterns;
    std::int64_t number = 0;
    std::string items;
    Nanoseconds heardAt = 0;
    Nanoseconds sentAt = 0;
  };
  struct Source {
    std::int64_t number = 0;
    Nanoseconds heardAt = 0;
  };

  void hearWish(const Message& wish);
  void offer(const std::string& name, Subscriber& subscriber, const data::Point& point);
  std::string lineOf(const data::Point& point);
  void send(const std::string& name, Subscriber& subscriber, bool isLast = false);
  void hearValues(const Message& values);
  void wish();
  void invalidate(const std::string& source);

  Messenger& messenger_;
  vm::Core& core_;
  data::Points& points_;
  std::vector<std::string> patterns_;
  std::map<std::string, Subscriber> subscribers_;  // both by process
  std::map<std::string, Source> sources_;
  std::unordered_map<const data::Point*, std::string> copies_;  // each with its source
  std::set<std::string> tooLong_;  // the points that have been reported so
  std::int64_t round_ = 0;
  Nanoseconds wishedAt_ = -second;
  bool hasGap_ = false;
};

}  // namespace tactus::host::nats
