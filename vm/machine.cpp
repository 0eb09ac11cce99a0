#include "vm/machine.hpp"

#include "vm/unwind.hpp"

namespace tactus {

Machine::Machine(const Program& program, const Builtins& builtins, EventLoop& loop,
                 Reporter& reporter, std::size_t memoryLimit)
    : program_(program), builtins_(builtins), loop_(loop), reporter_(reporter), heap_(memoryLimit) {
  statics_.reserve(program.statics.size());
  for (const Static& entry : program.statics) {
    Value& value = statics_.emplace_back();
    if (entry.kind == Static::Kind::Number) value = Value(entry.number);
    if (entry.kind == Static::Kind::Text) value = heap_.text(entry.text);
  }
}

Machine::Outcome Machine::run() {
  Outcome outcome = Outcome::Aborted;
  const auto onEnd = [this, &outcome](const std::optional<Fault>& fault) {
    if (!fault) {
      outcome = Outcome::Completed;
    } else if (!fault->cancellation) {
      outcome = Outcome::Failed;
      report(*fault);
    }
    periodicHooks_.stop();
  };
  main_ = scheduler_.start(program_.functions.front(), onEnd).id;

  while (!scheduler_.empty() && !halted_) {
    if (scheduler_.runNext()) {
      loop_.poll();
    } else if (!loop_.exhausted() || !scheduler_.failHopelessWait()) {
      loop_.advance();
    }
  }
  return outcome;
}

void Machine::collectGarbage() {
  Heap::mark(statics_);
  scheduler_.markRoots();
  periodicHooks_.markRoots();
  heap_.sweep();
}

void Machine::report(const Fault& fault) {
  reporter_.report(toDiagnostic(fault, program_.sources));
}

}  // namespace tactus
