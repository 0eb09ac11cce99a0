#include "vm/fsm/machines.hpp"

#include <utility>

#include "vm/fsm/engine.hpp"

namespace tactus::vm::fsm {

Machines::Machines(Core& core) : engine_(std::make_unique<Engine>(core)) {}

Machines::~Machines() = default;

void Machines::replaceEngine(std::unique_ptr<Engine> engine) { engine_ = std::move(engine); }

}  // namespace tactus::vm::fsm
