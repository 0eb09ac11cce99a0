// Who counts, who gets commands and who may give them: modes, status, ownership and &ALLOC.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "vm/fsm/object.hpp"

namespace tactus::vm::fsm {

class Engine;

inline constexpr std::array<std::string_view, 4> unitNames = {"", "control", "logical", "device"};

constexpr bool counts(Mode mode) { return mode == Mode::Included || mode == Mode::Manual; }
constexpr bool getsCommands(Mode mode) { return mode == Mode::Included || mode == Mode::Ignored; }

// These three throw ScriptError if the client may not do it. For a node that another host runs,
// they only send the request.
void setMode(Engine& engine, Object& node, Mode mode, Symbol client);
void take(Engine& engine, Object& node, Symbol client);
void release(Engine& engine, Object& node, Symbol client);

// Sets the mode of a node that has a parent, without asking who owns it.
void applyMode(Engine& engine, Object& node, Mode mode);

// Sets the node's own status. That of each ancestor is the worst of its own and of its counted
// children's.
void setStatus(Object& node, Status status);
// Sets the status of the node's worst alarm, which counts beside its own status.
void setAlarmStatus(Object& node, Status status);

// The nearest node, from this one up, that is taken and whose commands reach this one; or null.
const Object* takenAt(const Object& node);

// These check a command from a client, and one that a mirror in another domain passes on. They give
// the reason for refusing it, or nothing. A command to &ALLOC takes effect here.
std::string admit(Engine& engine, const Object& target, Symbol action, Symbol client);
std::string admitFromDomain(Engine& engine, const Object& target, Symbol action, Symbol client,
                            const std::string& domain);

// Whether a command that is passed down for a client stops here. What the machines do by themselves
// is never refused, because it may be an interlock.
inline bool refusesParent(const Object& target, Symbol client) {
  return client != none && target.peek().owner != none && target.peek().owner != client;
}

}  // namespace tactus::vm::fsm
