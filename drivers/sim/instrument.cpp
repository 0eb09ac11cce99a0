#include "drivers/sim/instrument.hpp"

#include <algorithm>
#include <utility>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::drivers::sim {
namespace {

constexpr double mostRandomNumbers = 1e6;

bool asks(const std::string& message, const Dialogue& dialogue, const std::string& channel) {
  if (channel.empty()) return message == dialogue.question;
  return message == replaceAll(dialogue.question, "{ch_id}", channel);
}

bool isOn(const PropertyValue& value) {
  return value.number ? *value.number != 0 : equalIgnoringCase(value.text, "ON");
}

}  // namespace

Instrument::Instrument(Definition definition)
    : definition_(std::move(definition)),
      statusRegisters_(definition_.statusRegisters.size()),
      queuedErrors_(definition_.errorQueues.size()),
      faultMatches_(definition_.faults.size()),
      random_(definition_.seed) {
  for (const Component& component : definition_.components) {
    std::vector<State> states;
    for (const Property& property : component.properties) {
      const PropertyValue initial =
          acceptValue(property, property.initial).value_or(PropertyValue{property.initial});
      states.push_back({initial, initial.number.value_or(0)});
    }
    for (const std::string& channel : component.channels)
      units_.push_back({&component, channel, states});
  }
}

Reaction Instrument::react(const std::string& message, Nanoseconds now) {
  using Effect = Fault::Effect;
  const Fault* fault = faultFor(message);
  if (fault != nullptr && (fault->effect == Effect::Drop || fault->effect == Effect::Disconnect)) {
    return {.hangUp = fault->effect == Effect::Disconnect};
  }
  moveReadings(now);
  std::optional<Response> found = respond(message);
  // To SCPI a leading colon makes no difference, and :NODE:COMMAND can't show one.
  if (!found) found = respond(message.starts_with(':') ? message.substr(1) : ":" + message);
  const Response response = found ? *found : commandError();

  Reaction reaction{response.text.value_or(""), response.delay.value_or(definition_.delay)};
  if (fault != nullptr && fault->effect == Effect::Cut) {
    reaction.bytes.resize(reaction.bytes.size() / 2);
    reaction.hangUp = true;
    return reaction;
  }
  if (fault != nullptr && fault->effect == Effect::Garble)
    reaction.bytes.insert(reaction.bytes.size() / 2, "~?");
  if (fault != nullptr) reaction.delay += fault->delay;
  reaction.bytes = response.text ? reaction.bytes + definition_.replyTerminator : "";
  return reaction;
}

const Fault* Instrument::faultFor(const std::string& message) {
  const Fault* due = nullptr;
  for (std::size_t index = 0; index < definition_.faults.size(); ++index) {
    const Fault& fault = definition_.faults[index];
    if (!message.starts_with(fault.prefix)) continue;
    const std::size_t count = ++faultMatches_[index];
    if (due == nullptr && (count == fault.nth || (fault.every > 0 && count % fault.every == 0)))
      due = &fault;
  }
  return due;
}

// In pyvisa-sim's order: the device's questions, its errors, its setters, and then its channels.
std::optional<Response> Instrument::respond(const std::string& message) {
  for (auto first = units_.begin(); first != units_.end();) {
    const auto last = std::find_if(first, units_.end(), [first](const Unit& unit) {
      return unit.component != first->component;
    });
    for (auto unit = first; unit != last; ++unit) {
      if (auto response = isSelected(*unit) ? answer(*unit, message) : std::nullopt)
        return response;
    }
    if (auto response = first == units_.begin() ? answerErrorQuestion(message) : std::nullopt)
      return response;
    // A setter that names no channel goes to the last, as it does there.
    for (auto unit = last; unit != first;) {
      if (auto response = isSelected(*--unit) ? set(*unit, message) : std::nullopt) return response;
    }
    first = last;
  }
  return std::nullopt;
}

bool Instrument::isSelected(const Unit& unit) const {
  if (unit.component->selectedInMessage) return true;
  const Unit& device = units_.front();
  for (std::size_t index = 0; index < device.states.size(); ++index) {
    if (device.component->properties[index].name == "selected_channel")
      return device.states[index].setting.text == unit.channel;
  }
  return false;
}

// Of two entries for one question, the later counts.
std::optional<Response> Instrument::answer(const Unit& unit, const std::string& message) try {
  const Component& component = *unit.component;
  for (auto dialogue = component.dialogues.rbegin(); dialogue != component.dialogues.rend();
       ++dialogue) {
    if (!asks(message, *dialogue, unit.channel)) continue;
    Response response = dialogue->response;
    if (response.text) response.text = withRandomNumbers(*response.text);
    return response;
  }
  for (std::size_t index = component.properties.size(); index-- > 0;) {
    const Property& property = component.properties[index];
    if (!property.getter || !asks(message, *property.getter, unit.channel)) continue;
    Response response = property.getter->response;
    if (response.text)
      response.text = fillReply(withRandomNumbers(*response.text),
                                valueOf(property, unit.states[index]), unit.channel);
    return response;
  }
  return std::nullopt;
} catch (const std::invalid_argument&) {
  // The stored value doesn't suit the reply's format.
  return commandError();
}

std::optional<Response> Instrument::answerErrorQuestion(const std::string& message) {
  for (std::size_t index = 0; index < statusRegisters_.size(); ++index) {
    if (message == definition_.statusRegisters[index].question)
      return Response{std::to_string(std::exchange(statusRegisters_[index], 0))};
  }
  for (std::size_t index = 0; index < queuedErrors_.size(); ++index) {
    const ErrorQueue& queue = definition_.errorQueues[index];
    if (message != queue.question) continue;
    if (queuedErrors_[index] == 0) return Response{queue.whenEmpty};
    --queuedErrors_[index];
    return Response{queue.commandError};
  }
  return std::nullopt;
}

std::optional<Response> Instrument::set(Unit& unit, const std::string& message) {
  for (std::size_t index = 0; index < unit.states.size(); ++index) {
    const Property& property = unit.component->properties[index];
    if (!property.setter) continue;
    const auto match = matchSetter(property.setter->pattern, message);
    if (!match || (match->channel && !unit.channel.empty() && *match->channel != unit.channel))
      continue;
    if (auto value = acceptValue(property, match->value)) {
      unit.states[index].setting = std::move(*value);
      return property.setter->response;
    }
    if (property.setter->error)
      return Response{property.setter->error, property.setter->response.delay};
  }
  return std::nullopt;
}

Response Instrument::commandError() {
  for (std::size_t index = 0; index < statusRegisters_.size(); ++index)
    statusRegisters_[index] |= definition_.statusRegisters[index].commandError;
  for (std::size_t index = 0; index < queuedErrors_.size(); ++index)
    queuedErrors_[index] += definition_.errorQueues[index].commandError ? 1 : 0;
  return {definition_.commandError};
}

// Settings change only with a message, so catching up at each message is exact.
void Instrument::moveReadings(Nanoseconds now) {
  const double seconds = toSeconds(now - std::exchange(movedAt_, now));
  for (Unit& unit : units_) {
    const std::vector<Property>& properties = unit.component->properties;
    for (std::size_t index = 0; index < properties.size(); ++index) {
      State& state = unit.states[index];
      double target = state.setting.number.value_or(0);
      const Dynamics dynamics = properties[index].dynamics.value_or(Dynamics());
      if (dynamics.source)
        target = (dynamics.gain * unit.states[*dynamics.source].reading) + dynamics.offset;
      if (dynamics.gate && !isOn(unit.states[*dynamics.gate].setting)) target = 0;
      const double reach = dynamics.ramp ? *dynamics.ramp * seconds : HUGE_VAL;
      state.reading = std::abs(target - state.reading) <= reach
                          ? target
                          : state.reading + std::copysign(reach, target - state.reading);
    }
  }
}

PropertyValue Instrument::valueOf(const Property& property, const State& state) {
  if (!property.dynamics) return state.setting;
  const double noise = property.dynamics->noise;
  return PropertyValue::ofFloat(state.reading +
                                (noise == 0 ? 0 : noise * std::normal_distribution()(random_)));
}

// pyvisa-sim's {RANDOM(low, high, count):format} repeats the whole reply, with commas between.
std::string Instrument::withRandomNumbers(const std::string& reply) {
  constexpr std::string_view marker = "{RANDOM(";
  const std::size_t start = reply.find(marker);
  const std::size_t close = reply.find(')', start);
  if (close == std::string::npos) return reply;
  const auto arguments =
      split(std::string_view(reply).substr(0, close).substr(start + marker.size()), ",");
  std::vector<double> numbers;
  numbers.reserve(arguments.size());
  for (const std::string_view argument : arguments)
    numbers.push_back(parseDecimal(trim(argument)).value_or(NAN));
  if (numbers.size() != 3 || !(numbers[2] >= 0 && numbers[2] <= mostRandomNumbers))
    throw std::invalid_argument("RANDOM");
  const std::string pattern = reply.substr(0, start + 1) + reply.substr(close + 1);
  std::vector<std::string> replies(static_cast<std::size_t>(numbers[2]));
  for (std::string& one : replies) {
    one = fillReply(pattern,
                    PropertyValue::ofFloat(std::lerp(numbers[0], numbers[1],
                                                     std::uniform_real_distribution()(random_))),
                    "");
  }
  return join(replies, ", ");
}

}  // namespace tactus::drivers::sim
