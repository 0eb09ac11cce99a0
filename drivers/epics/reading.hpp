// What a PV's value is to a script.
#pragma once

#include "drivers/epics/pv.hpp"

namespace tactus::drivers::epics {

// An IOC answers the search for a long form as quickly as any. Other servers have none.
inline constexpr auto longFormPatience = std::chrono::milliseconds(700);

enum class Form : std::uint8_t { Natural, Text, Numbers };

// From "text" or "numbers", in any case.
std::optional<Form> formNamed(const std::string& word);

struct Reading {
  std::string name;
  Shape shape;
  Form form = Form::Natural;

  // The type to ask the server for.
  [[nodiscard]] long type() const;
  // Whether the text fills all the room that this type has, so that only the long form can tell
  // whether it goes on.
  [[nodiscard]] bool mayBeCut(const Sample& sample) const;
  [[nodiscard]] driver::Datum value(Sample sample) const;
  // The value's fields, and then the name of its quality.
  [[nodiscard]] std::string valueAndQuality(const Sample& sample) const;
};

std::string warningOfCut(const std::string& name);
// Such as "HIHI".
std::string alarmName(int alarm);

}  // namespace tactus::drivers::epics
