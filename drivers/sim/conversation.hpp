// One connection to a simulated instrument, which works through its messages in order.
#pragma once

#include <deque>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

#include "drivers/sim/instrument.hpp"
#include "vm/events/timers.hpp"

namespace tactus::drivers::sim {

class Conversation {
 public:
  // `onDelayedOutput` is called when there is news at any time other than during receive().
  Conversation(Instrument& instrument, vm::Timers& timers, std::function<void()> onDelayedOutput)
      : instrument_(instrument),
        timers_(timers),
        timer_(timers),
        onDelayedOutput_(std::move(onDelayedOutput)) {}

  void receive(std::string_view bytes);
  // The client will send no more.
  void endOfInput() { inputEnded_ = true; }
  // The client is gone, but what it sent is still carried out.
  void abandon();

  std::string takeOutput() { return std::exchange(output_, {}); }
  [[nodiscard]] bool isBusy() const { return busy_; }
  // The connection should be closed, once the output is taken.
  [[nodiscard]] bool isOver() const { return hungUp_ || (inputEnded_ && !busy_); }

 private:
  void work();
  void apply(const Reaction& reaction);

  Instrument& instrument_;
  vm::Timers& timers_;
  vm::Timer timer_;
  std::function<void()> onDelayedOutput_;
  std::string input_;
  std::deque<std::string> messages_;
  std::string output_;
  bool busy_ = false;
  bool hungUp_ = false;
  bool inputEnded_ = false;
};

}  // namespace tactus::drivers::sim
