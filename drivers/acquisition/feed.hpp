// Passes the readings that a driver publishes on to points, and its rows to a stream.
#pragma once

#include <map>
#include <set>

#include "drivers/acquisition/polls.hpp"
#include "drivers/threaded/driver_channel.hpp"

namespace tactus::data {
class DataPath;
}

namespace tactus::drivers {

// The main sequence starts when each monitor has a value, or has had its timeout.
class Feed final : public vm::Service, private DriverChannel::Consumer {
 public:
  Feed(DriverChannel& channel, std::string stream, const std::vector<PollSettings>& monitors,
       vm::Core& core, data::DataPath& data);

  void start() override;
  [[nodiscard]] bool isStarting() const override { return !unheard_.empty(); }
  void stop() override;

 private:
  void take(const DriverNews& news) override;
  [[nodiscard]] bool isBehind() const override;
  void takeReading(const DriverNews& news);
  void takeRow(const DriverNews& news);
  void stopWaiting();

  DriverChannel& channel_;
  std::string stream_;
  vm::Core& core_;
  data::DataPath& data_;
  std::multimap<std::string, PollSettings> monitors_;
  std::set<std::string> unheard_;
  bool started_ = false;
  bool stopping_ = false;
  // A device's init() may use the node, whose monitors then send their first values at once.
  std::vector<DriverNews> beforeStart_;
  // Rows wait here until the sequence has had its first turn, in which it arms its hooks.
  std::vector<DriverNews> earlyRows_;
  vm::Timer startTimer_;
  vm::Timer earlyTimer_;
  vm::EventLoop::TimeHold hold_;
};

}  // namespace tactus::drivers
