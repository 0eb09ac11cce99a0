// Makes the Interpreter's parts. It is kept apart from the dispatch loop in interpreter.cpp, which
// is compiled with options of its own.
#include "vm/hooks/event_hooks.hpp"
#include "vm/hooks/periodic_hooks.hpp"
#include "vm/interpreter/interpreter.hpp"
#include "vm/sequence/sequencer.hpp"

namespace tactus::vm {

Interpreter::Interpreter(Program& program, const Builtins& builtins, EventLoop& loop,
                         Reporter& reporter, std::size_t memoryLimit)
    : Core(program, loop, reporter, memoryLimit),
      builtins_(builtins),
      sequencer_(std::make_unique<Sequencer>(*this)),
      periodicHooks_(std::make_unique<PeriodicHooks>(*this)),
      eventHooks_(std::make_unique<EventHooks>(*this)) {
  offer(*sequencer_);
  offer(*eventHooks_);
  offer(machines_);
}

Interpreter::~Interpreter() = default;

}  // namespace tactus::vm
