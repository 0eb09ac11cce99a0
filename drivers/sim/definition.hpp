// A simulated instrument, as a pyvisa-sim file describes it. docs/reference/simulation.md has the
// format.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/diagnostics/diagnostic.hpp"
#include "base/text/format.hpp"
#include "base/time/nanoseconds.hpp"

namespace tactus::drivers::sim {

struct Response {
  std::optional<std::string> text;
  std::optional<Nanoseconds> delay;
};

struct Dialogue {
  std::string question;
  Response response;
};

struct Specs {
  enum class Type : std::uint8_t { Text, Int, Float };

  Type type = Type::Text;
  std::optional<double> min;
  std::optional<double> max;
  std::vector<std::string> valid;
};

// How a reading moves: towards gain × source + offset, or towards the value that was set.
struct Dynamics {
  std::optional<std::size_t> source;  // indices of earlier properties
  std::optional<std::size_t> gate;
  double gain = 1;
  double offset = 0;
  std::optional<double> ramp;
  double noise = 0;
};

struct Property {
  struct Setter {
    FormatPattern pattern;
    Response response;
    std::optional<std::string> error;
  };

  std::string name;
  std::string initial;
  std::optional<Dialogue> getter;
  std::optional<Setter> setter;
  std::optional<Specs> specs;
  std::optional<Dynamics> dynamics;
};

// The device itself, or a group of channels.
struct Component {
  std::vector<Dialogue> dialogues;
  std::vector<Property> properties;
  std::vector<std::string> channels;  // one empty name for the device itself
  bool selectedInMessage = true;      // else by the device's property selected_channel
};

struct StatusRegister {
  std::string question;
  unsigned commandError = 0;
};

struct ErrorQueue {
  std::string question;
  std::string whenEmpty;
  std::optional<std::string> commandError;
};

struct Fault {
  enum class Effect : std::uint8_t { Drop, Late, Garble, Cut, Disconnect };

  std::string prefix;
  std::size_t nth = 0;
  std::size_t every = 0;
  Effect effect = Effect::Drop;
  Nanoseconds delay = 0;
};

struct Definition {
  std::string name;
  std::string terminator = "\n";
  std::string replyTerminator = "\n";
  std::string delimiter = ";";
  std::vector<Component> components;  // the device first
  std::optional<std::string> commandError;
  std::vector<StatusRegister> statusRegisters;
  std::vector<ErrorQueue> errorQueues;
  Nanoseconds delay = 0;
  std::uint64_t seed = 0;
  std::vector<Fault> faults;
};

// `device` is a device's name or a resource's; the first device if empty. Throws InputError.
Definition loadDefinition(const std::string& path, const std::string& device, Reporter& reporter);

}  // namespace tactus::drivers::sim
