// Plays events to a slice, on the engine that would run it.
#pragma once

#include <optional>

#include "compiler/verify/exploration/slice.hpp"
#include "vm/builtins/builtins.hpp"
#include "vm/events/event_loop.hpp"

namespace tactus::vm {
class Runtime;
}

namespace tactus::compiler::verify {

struct Event {
  Step::Kind kind = Step::Kind::Wait;
  Index actor = 0;
  Index what = 0;  // an action's name, or an index into the states
  bool withLast = false;
  Nanoseconds duration = 0;
};

// The program has the slice's model, and no devices, for as long as this exists.
class Trial final : private vm::Reactor, private Reporter {
 public:
  Trial(vm::Program& program, Slice& slice, const std::vector<bool>& unlocksEarly);
  ~Trial() override;
  Trial(const Trial&) = delete;
  Trial& operator=(const Trial&) = delete;

  // Starts the machines anew and applies the events. Gives the livelock or deadlock, if one
  // results.
  std::optional<Diagnostic> play(const std::vector<Event>& events);
  // Describes the state that the events have led to, so that one seen before can be recognised.
  std::string situation();
  // The events that can come next. With `inPairs`, these include two commands at once.
  std::vector<std::vector<Event>> choices(bool inPairs);
  // Roughly the engine's steps so far.
  [[nodiscard]] std::size_t effort() const { return effort_; }

 private:
  void wait(Nanoseconds /*timeout*/) override {}
  void inBackground(std::function<void()> /*work*/, std::function<void()> /*done*/) override {}
  void post(std::function<void()> /*callback*/) override {}
  void report(Diagnostic diagnostic) override;
  void apply(const Event& event);
  void settle();

  vm::Program& program_;
  Slice& slice_;
  const std::vector<bool>& unlocksEarly_;
  std::vector<vm::DeviceClass> deviceClasses_;  // the program's, which mustn't run
  vm::Builtins builtins_;
  vm::EventLoop loop_{vm::Clock::Kind::Virtual, *this};
  std::unique_ptr<vm::Runtime> runtime_;
  std::optional<Diagnostic> verdict_;
  std::size_t effort_ = 0;
};

}  // namespace tactus::compiler::verify
