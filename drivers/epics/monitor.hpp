// Follows one PV, and publishes each of its values.
#pragma once

#include "drivers/epics/reading.hpp"

namespace tactus::drivers::epics {

class Monitor {
 public:
  // `followed` is as the configuration has it: a name, and perhaps the word for a form.
  Monitor(driver::Host& host, const std::string& prefix, std::string followed);

  // Publishes a text that has waited in vain for its long form.
  void stopWaiting();

 private:
  void connected(Pv& pv, std::optional<Shape> shape);
  void take(Sample sample);
  void followLongForm(Pv& pv, std::optional<Shape> shape);
  void publish(const Reading& reading, Sample sample);

  driver::Host& host_;
  std::string followed_;
  std::mutex mutex_;
  Reading reading_;
  bool isSubscribed_ = false;
  std::vector<std::string> labels_;

  // Once a text may have been cut, the PV's long form takes over.
  std::optional<Sample> heldBack_;
  Clock::time_point heldSince_;
  bool longFormIsLive_ = false;
  bool longFormIsMissing_ = false;

  // These are the last members, because their callbacks use all the rest.
  std::optional<Pv> longForm_;
  Pv pv_;
};

}  // namespace tactus::drivers::epics
