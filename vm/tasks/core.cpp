#include "vm/tasks/core.hpp"

#include "vm/tasks/unwind.hpp"
#include "vm/tasks/withdrawals.hpp"

namespace tactus::vm {

Core::Core(Program& program, EventLoop& loop, Reporter& reporter, std::size_t memoryLimit)
    : program_(program),
      loop_(loop),
      reporter_(reporter),
      heap_(memoryLimit),
      withdrawals_(std::make_unique<Withdrawals>(*this)) {}

Core::~Core() = default;

// Runs only while statics are initialised, so it needs no lock.
std::size_t Core::newPartIndex() noexcept {
  static std::size_t count = 0;
  return count++;
}

void Core::report(const Fault& fault) { reporter_.report(toDiagnostic(fault, program_.sources)); }

void Core::noteExchange(const Task& task, std::string_view text) {
  if (WorkObserver* observer = scheduler_.workObserver()) observer->noteExchange(task, text);
}

}  // namespace tactus::vm
