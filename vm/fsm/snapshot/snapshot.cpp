#include "vm/fsm/snapshot/snapshot.hpp"

#include "base/text/strings.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/tasks/withdrawals.hpp"

namespace tactus::vm::fsm {

void archiveItem(Archive& archive, Snapshot::Cause& cause) {
  archive(cause.kind, cause.action, cause.client, cause.byState, cause.at, cause.by);
  if (archive.holds("machines", 2)) archive(cause.author);
}

void archiveItem(Archive& archive, Snapshot::Command& command) {
  archive(command.cause, command.rule, command.hold, command.arguments);
}

void archiveItem(Archive& archive, Snapshot::SetName& set) {
  archive(set.domain, set.name, set.node, set.which.type, set.which.isCommanded);
}

void archiveItem(Archive& archive, Snapshot::Hold& hold) {
  archive(hold.holder, hold.at, hold.released, hold.reported, hold.claims, hold.sets);
}

void archiveItem(Archive& archive, Snapshot::Frame& frame) {
  archive(frame.function, frame.fingerprint, frame.position, frame.base);
}

void archiveItem(Archive& archive, Snapshot::Activity& activity) {
  archive(activity.object, activity.cause, activity.pause, activity.wakesAt, activity.frames,
          activity.registers);
}

void archiveItem(Archive& archive, Snapshot::Object& object) {
  archive(object.domain, object.name, object.type, object.state, object.action, object.owner,
          object.created, object.announced, object.busy, object.mode, object.status, object.cause,
          object.since, object.timersBegan, object.firedDelays, object.maskingRule,
          object.causeOfDeath, object.parameters, object.commands);
}

void archiveItem(Archive& archive, Snapshot::Set& set) {
  archive(set.name, set.declared, set.members);
}

void archiveItem(Archive& archive, Snapshot& snapshot) {
  archive(snapshot.symbols, snapshot.clients, snapshot.domains, snapshot.objects, snapshot.sets,
          snapshot.holds, snapshot.activities, snapshot.timersStopped, snapshot.stopped);
}

// FNV-1a, because journals hold it and std::hash may change.
std::uint64_t fingerprintOf(const Function& function, const Sources& sources) {
  std::uint64_t hash = 0xCBF29CE484222325;
  const auto add = [&hash](std::string_view text) {
    for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001B3;
  };
  for (std::size_t at = 0; at < function.code.size(); ++at) {
    add(storedNameOf(function.code[at].op));
    add(sources.text(function.spans[at]));
    add(trim(sources.place(function.spans[at]).lineText));
  }
  return hash;
}

}  // namespace tactus::vm::fsm
