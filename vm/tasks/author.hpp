// On whose behalf a task runs or a command is given. An abort withdraws commands by their author.
#pragma once

#include <cstdint>

namespace tactus::vm {

struct Author {
  enum class Kind : std::uint8_t {
    Apparatus,  // what devices, rules and polls do by themselves
    Start,      // a device's load or init
    Sequence,
    Statement,
    OtherHost,
  };
  enum class Via : std::uint8_t {
    Itself,
    Hook,
    Command,  // to a device as a node
    Action,   // of an object
  };

  [[nodiscard]] Author through(Via way) const { return {number, kind, way, isCleanup}; }
  // Whether a script, an operator or a clean-up has asked for the work, and counts on it.
  [[nodiscard]] bool isSomeone() const { return kind != Kind::Apparatus || isCleanup; }

  std::uint32_t number = 0;  // which pass of the sequence, which statement, or which request
  Kind kind = Kind::Apparatus;
  Via via = Via::Itself;
  bool isCleanup = false;  // it stems from a FINALLY block, an ON RUN END hook or a device's close
};

}  // namespace tactus::vm
