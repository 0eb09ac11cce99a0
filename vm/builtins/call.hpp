// What a builtin sees of the call to it.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "vm/tasks/site.hpp"

namespace tactus::vm {

struct Builtin;

// Ends the wait of a builtin that has suspended its task. It may be copied and kept.
class Completion {
 public:
  Completion(Scheduler& scheduler, WaitToken token) : scheduler_(&scheduler), token_(token) {}
  // `produce` gives the builtin's result or throws ScriptError. It isn't called if the task was
  // cancelled meanwhile.
  void operator()(const std::function<Value()>& produce) const {
    scheduler_->finish(token_, produce);
  }

 private:
  Scheduler* scheduler_;
  WaitToken token_;
};

class Call : public Site {
 public:
  Call(const Site& site, const Builtin& builtin, std::span<const Value> arguments)
      : Site(site), builtin_(builtin), arguments_(arguments) {}

  [[nodiscard]] std::span<const Value> arguments() const { return arguments_; }
  [[nodiscard]] Slot slotOf(std::size_t argument) const {
    return registerAfter(instruction().b, argument);
  }
  [[nodiscard]] std::string_view name() const;

  // Throws "SQRT needs EXPECTED for x, but $v is …".
  [[noreturn]] void refuseArgument(std::size_t argument, std::string_view expected,
                                   std::string hint = {}) const;
  [[nodiscard]] std::int64_t wholeNumber(std::size_t argument, bool mayBeNegative) const;
  // Gives the index of the argument among `names`, ignoring case.
  [[nodiscard]] std::size_t choice(std::size_t argument,
                                   std::span<const std::string_view> names) const;
  // The argument, which must be a list of numbers.
  [[nodiscard]] std::vector<double> numbers(std::size_t argument) const;

  // The task waits, once the builtin has returned, until the Completion is called.
  [[nodiscard]] Completion suspend(std::function<void()> onAbandon = {}) const;
  // Makes the task wait for a slow reader, until the result is called. It is for a builtin that has
  // done its work, and so must not run again after a crash.
  [[nodiscard]] std::function<void()> awaitRoom() const;
  [[nodiscard]] Place place() const { return program().sources.place(span()); }

 private:
  const Builtin& builtin_;
  std::span<const Value> arguments_;
};

}  // namespace tactus::vm
