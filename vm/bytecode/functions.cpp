#include "vm/bytecode/functions.hpp"

#include <algorithm>
#include <utility>

#include "vm/bytecode/archive.hpp"

namespace tactus::vm {

// Opcodes and builtins go through the archive's tables of names, so a release may renumber them.
void archiveItem(Archive& archive, Instruction& code) {
  archive.opcode(code.op);
  archive(code.n, code.a, code.b);
  if (code.op == Op::CallBuiltin) {
    archive.builtin(code.c);
  } else {
    archive(code.c);
  }
}

void archiveItem(Archive& archive, Handler& handler) {
  archive(handler.kind, handler.begin, handler.end, handler.target, handler.slot);
}

void archiveItem(Archive& archive, Capture& capture) { archive(capture.outer, capture.inner); }

void archiveItem(Archive& archive, Local& local) {
  archive(local.name, local.shared, local.inherited);
}

void archiveItem(Archive& archive, Counter& counter) {
  archive(counter.variable, counter.first, counter.bound, counter.step, counter.reachesBound);
}

void archiveItem(Archive& archive, Block& block) {
  archive(block.kind, block.line, block.span, block.begin, block.end, block.state, block.counter);
}

void archiveItem(Archive& archive, Function& function) {
  archive(function.kind, function.origin, function.name, function.identity, function.number,
          function.declaredAt, function.parameterCount, function.registerCount, function.locals,
          function.captures, function.code, function.spans, function.handlers, function.blocks,
          function.troubledLines, function.trigger, function.superseded);
}

std::uint32_t Functions::add(Function function) {
  if (free_.empty()) {
    free_.push_back(static_cast<std::uint32_t>(current_.size()));
    current_.emplace_back();
  }
  function.number = free_.back();
  free_.pop_back();
  auto& stored = current_[function.number];
  stored = std::make_unique<Function>(std::move(function));
  return stored->number;
}

void Functions::replace(std::uint32_t number, Function function) {
  function.number = number;
  auto old = std::exchange(current_[number], std::make_unique<Function>(std::move(function)));
  old->superseded = true;
  if (old->code.empty()) return;
  superseded_.push_back(std::move(old));
  ++revision_;
}

void Functions::remove(std::uint32_t number) {
  current_[number].reset();
  free_.push_back(number);
}

void Functions::forgetSupersededExcept(const std::vector<const Function*>& inUse) {
  std::erase_if(superseded_, [&inUse](const auto& function) {
    return std::find(inUse.begin(), inUse.end(), function.get()) == inUse.end();
  });
}

void Functions::archive(Archive& archive) {
  if (archive.isReading()) free_.clear();
  for (auto* list : {&current_, &superseded_}) {
    if (archive.isReading()) list->clear();
    list->resize(archive.count(list->size()));
    for (auto& function : *list) {
      bool kept = function && function->origin != Function::Origin::Machines &&
                  function->origin != Function::Origin::Statement;
      archive(kept);
      if (!kept) continue;
      if (!function) function = std::make_unique<Function>();
      archive(*function);
    }
  }
  for (std::uint32_t number = 0; archive.isReading() && number < current_.size(); ++number) {
    if (!current_[number]) free_.push_back(number);
  }
}

void Functions::archiveReference(Archive& archive, const Function*& function) const {
  bool isOld = function != nullptr && function->superseded;
  std::size_t index = function == nullptr ? 0 : function->number;
  if (isOld) {
    index = std::find_if(superseded_.begin(), superseded_.end(),
                         [function](const auto& old) { return old.get() == function; }) -
            superseded_.begin();
  }
  archive(isOld, index);
  function = (isOld ? superseded_ : current_).at(index).get();
}

}  // namespace tactus::vm
