// The state of all machines at rest, by names, so that it also fits a model that has changed.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "vm/fsm/object.hpp"

namespace tactus::vm {
class Archive;
}  // namespace tactus::vm

namespace tactus::vm::fsm {

class Engine;

// Symbols, clients, domains, objects and holds are indices into the snapshot's own lists.
struct Snapshot {
  struct Cause {
    fsm::Cause::Kind kind = fsm::Cause::Kind::Start;
    Symbol action = none;
    Symbol client = none;
    Symbol byState = none;
    Span at;
    std::uint32_t by = none;
    Author author;
  };
  struct Command {
    Cause cause;
    std::string rule;  // the text of the rule whose response it is
    std::uint32_t hold = none;
    Arguments arguments;
  };
  // A declared set, or one of a node's children.
  struct SetName {
    std::uint32_t domain = 0;
    std::string name;
    std::uint32_t node = none;
    ChildSet which{none, false};
  };
  struct Hold {
    std::uint32_t holder = none;
    Span at;
    bool released = false;
    bool reported = false;
    std::vector<std::pair<std::uint32_t, std::uint32_t>> claims;  // object, uses
    std::vector<std::pair<SetName, std::vector<std::uint32_t>>> sets;
  };
  struct Frame {
    std::string function;
    std::uint64_t fingerprint = 0;
    std::size_t position = 0;
    std::size_t base = 0;
  };
  struct Activity {
    std::uint32_t object = none;
    Cause cause;
    fsm::Activity::Pause pause = fsm::Activity::Pause::None;
    Nanoseconds wakesAt = never;
    std::vector<Frame> frames;
    std::vector<std::optional<Datum>> registers;
  };
  struct Object {
    std::uint32_t domain = 0;
    std::string name;
    Symbol type = none;
    Symbol state = none;
    Symbol action = none;
    Symbol owner = none;
    bool created = false;
    bool announced = false;
    bool busy = false;
    Mode mode = Mode::Included;
    Status status = Status::Uninitialized;
    Cause cause;
    Nanoseconds since = 0;
    Nanoseconds timersBegan = 0;
    std::vector<Nanoseconds> firedDelays;
    std::uint32_t maskingRule = none;
    std::string causeOfDeath;
    Arguments parameters;  // those that differ from what is declared
    std::vector<Command> commands;
  };
  struct Set {
    SetName name;
    std::vector<std::uint32_t> declared;
    std::vector<std::uint32_t> members;
  };

  std::vector<std::string> symbols;
  std::vector<std::string> clients;
  std::vector<std::pair<std::string, Symbol>> domains;  // with who has allocated each
  std::vector<Object> objects;
  std::vector<Set> sets;
  std::vector<Hold> holds;
  std::vector<Activity> activities;
  bool timersStopped = false;
  bool stopped = false;
};

// The engine must be idle.
Snapshot capture(Engine& engine);

enum class Occasion : std::uint8_t { Reload, Resume };

// Puts the snapshot into an engine that hasn't started. `symbols` are those of its model. For a
// reload, it throws InputError if an object would lose its state or its action.
void restore(Engine& engine, Symbols& symbols, const Snapshot& snapshot, Occasion occasion);

void archiveItem(Archive& archive, Snapshot& snapshot);

// A hash that changes with an action's code or its meaning. A paused action goes on after a reload
// or a crash only if the hash is the same. Journals hold it, so its value must never change.
std::uint64_t fingerprintOf(const Function& function, const Sources& sources);

}  // namespace tactus::vm::fsm
