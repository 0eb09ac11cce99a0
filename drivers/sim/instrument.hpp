// The state of a simulated instrument, and its reaction to one message.
#pragma once

#include <optional>
#include <random>
#include <string>
#include <vector>

#include "drivers/sim/definition.hpp"
#include "drivers/sim/property_value.hpp"

namespace tactus::drivers::sim {

struct Reaction {
  std::string bytes;      // with their terminator
  Nanoseconds delay = 0;  // for which the instrument is busy first
  bool hangUp = false;
};

class Instrument {
 public:
  explicit Instrument(Definition definition);

  [[nodiscard]] const Definition& definition() const { return definition_; }
  // Takes one message, without its terminator or delimiter.
  Reaction react(const std::string& message, Nanoseconds now);

 private:
  struct State {
    PropertyValue setting;
    double reading = 0;  // of a property with dynamics
  };
  // One channel of a component.
  struct Unit {
    const Component* component;
    std::string channel;
    std::vector<State> states;
  };

  std::optional<Response> respond(const std::string& message);
  std::optional<Response> answer(const Unit& unit, const std::string& message);
  std::optional<Response> answerErrorQuestion(const std::string& message);
  std::optional<Response> set(Unit& unit, const std::string& message);
  Response commandError();
  [[nodiscard]] bool isSelected(const Unit& unit) const;
  void moveReadings(Nanoseconds now);
  PropertyValue valueOf(const Property& property, const State& state);
  std::string withRandomNumbers(const std::string& reply);
  const Fault* faultFor(const std::string& message);

  Definition definition_;
  std::vector<Unit> units_;
  std::vector<unsigned> statusRegisters_;
  std::vector<std::size_t> queuedErrors_;
  std::vector<std::size_t> faultMatches_;
  Nanoseconds movedAt_ = 0;
  std::mt19937_64 random_;
};

}  // namespace tactus::drivers::sim
