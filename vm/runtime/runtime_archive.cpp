// How the Runtime is written to a journal, and read back.
#include <unordered_map>

#include "vm/builtins/builtins.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/bytecode/source_archive.hpp"
#include "vm/devices/devices.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/snapshot/snapshot.hpp"
#include "vm/hooks/event_hooks.hpp"
#include "vm/hooks/periodic_hooks.hpp"
#include "vm/runtime/runtime.hpp"
#include "vm/sequence/sequencer.hpp"
#include "vm/tasks/service.hpp"

namespace tactus::vm {

// Globals are stored by name, because an operator's statement can add one that no stored code
// knows.
void Runtime::archiveGlobals(Archive& archive) {
  std::vector<std::pair<std::string, Value>> globals;
  std::unordered_map<std::string, std::size_t> indices;
  for (std::size_t index = 0; index < statics_.size(); ++index) {
    const Static& entry = program_.statics[index];
    if (entry.kind != Static::Kind::Global) continue;
    if (archive.isReading()) {
      indices.emplace(entry.text, index);
    } else if (!statics_[index].isUnset()) {
      globals.emplace_back(entry.text, statics_[index]);
    }
  }
  archive(globals);
  if (!archive.isReading()) return;
  for (const auto& [name, value] : globals) {
    const auto [known, isNew] = indices.try_emplace(name, statics_.size());
    if (isNew) program_.statics.push_back({.kind = Static::Kind::Global, .text = name});
    statics_.resize(program_.statics.size());
    statics_[known->second] = value;
  }
}

void Runtime::archive(Archive& archive) {
  // This comes first, because bringing the machines to rest can start tasks.
  fsm::Snapshot snapshot = archive.isReading() ? fsm::Snapshot() : captureMachines();
  archive.use(heap_);
  archive.section("phase", 1, [&] { archive(phase_, aborted_, spoilt_); });
  archive.section("machines", 2, [&] {
    archive(snapshot);
    archiveNextOffset(archive, program_.sources);
  });
  if (archive.isReading()) {
    resumedAt_ = loop_.clock().now() / microsecond * microsecond;
    fsm::restore(engine(), program_.machines().symbols, snapshot, fsm::Occasion::Resume);
  }
  archive.section("globals", 1, [&] { archiveGlobals(archive); });
  archive.section("tasks", 2, [&] { scheduler_.archive(archive); });
  archive.section("sequencer", 2, [&] { sequencer().archive(archive); });
  archive.section("periodic hooks", 1, [&] { periodicHooks().archive(archive); });
  archive.section("event hooks", 1, [&] { eventHooks().archive(archive); });
  archive.section("devices", 2, [&] { devices_->archive(archive); });
  // Services and builtins bring their own sections.
  for (Service* service : services_) service->archive(archive);
  builtins().archive(archive);
  archive.finishValues();
  if (archive.isReading()) startEngine();
}

}  // namespace tactus::vm
