#include "compiler/emit/static_slots.hpp"

#include <bit>
#include <utility>

namespace tactus::compiler {

StaticSlots::StaticSlots(vm::Program& program) : statics_(program.statics) {
  for (std::uint32_t which = 0; which < statics_.size(); ++which) index(which);
}

void StaticSlots::index(std::uint32_t which) {
  const vm::Static& entry = statics_[which];
  if (entry.kind == vm::Static::Kind::Number) {
    numbers_.emplace(std::bit_cast<std::uint64_t>(entry.number), vm::staticSlot(which));
  } else {
    (entry.kind == vm::Static::Kind::Global ? globals_ : texts_)
        .emplace(entry.text, vm::staticSlot(which));
  }
}

vm::Slot StaticSlots::add(vm::Static entry) {
  const bool lends = lending_ && entry.kind != vm::Static::Kind::Global;
  auto which = static_cast<std::uint32_t>(statics_.size());
  if (lends && !free_.empty()) {
    which = free_.back();
    free_.pop_back();
  } else {
    statics_.emplace_back();
  }
  statics_[which] = std::move(entry);
  if (lends) {
    lent_.push_back(which);
  } else {
    index(which);
  }
  return vm::staticSlot(which);
}

vm::Slot StaticSlots::global(std::string_view name) {
  const auto found = globals_.find(name);
  return found != globals_.end()
             ? found->second
             : add({.kind = vm::Static::Kind::Global, .text = std::string(name)});
}

vm::Slot StaticSlots::number(double value) {
  const auto found = numbers_.find(std::bit_cast<std::uint64_t>(value));
  return found != numbers_.end() ? found->second : add({vm::Static::Kind::Number, value});
}

vm::Slot StaticSlots::text(std::string_view value) {
  const auto found = texts_.find(value);
  return found != texts_.end() ? found->second
                               : add({.kind = vm::Static::Kind::Text, .text = std::string(value)});
}

std::vector<std::uint32_t> StaticSlots::endLending() {
  lending_ = false;
  return std::exchange(lent_, {});
}

void StaticSlots::takeBack(const std::vector<std::uint32_t>& lent) {
  for (const std::uint32_t which : lent) {
    statics_[which] = {};
    free_.push_back(which);
  }
}

}  // namespace tactus::compiler
