#include "vm/bytecode/bytecode.hpp"

#include "vm/bytecode/archive.hpp"
#include "vm/bytecode/model.hpp"

namespace tactus::vm {

Program::Program() : machines_(std::make_unique<fsm::Model>()) {}

Program::~Program() = default;

void archiveItem(Archive& archive, DeviceClass& type) {
  archive(type.name, type.span);
  for (std::uint32_t& method : type.methods) archive(method);
}

void archiveItem(Archive& archive, Static& entry) { archive(entry.kind, entry.number, entry.text); }

}  // namespace tactus::vm
