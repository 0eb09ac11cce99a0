#include "drivers/epics/payload.hpp"

#include <charconv>

#include "drivers/epics/pv_name.hpp"
#include "drivers/fieldbus/fieldbus.hpp"

namespace tactus::drivers::epics {
namespace {

bool isText(const driver::Datum& argument) { return std::holds_alternative<std::string>(argument); }

std::string_view withoutBlanks(std::string_view text) {
  while (!text.empty() && isSpace(text.front())) text.remove_prefix(1);
  while (!text.empty() && isSpace(text.back())) text.remove_suffix(1);
  return text;
}

std::string_view valuesAsWritten(const driver::Command& command) {
  return withoutBlanks(std::string_view(command.text).substr(command.name.size()));
}

void checkRoom(const std::string& text, std::size_t room) {
  if (text.size() >= room) {
    refuse("the PV holds at most " + std::to_string(room - 1) + " bytes of text, and this has " +
           std::to_string(text.size()));
  }
}

Payload strings(const std::vector<std::string>& texts) {
  Payload payload{ca::String, texts.size()};
  for (const std::string& text : texts) {
    checkRoom(text, ca::stringSize);
    payload.bytes += text + std::string(ca::stringSize - text.size(), '\0');
  }
  return payload;
}

Payload doubles(const std::vector<double>& numbers) {
  return {
      ca::Double, numbers.size(),
      std::string(reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(double))};
}

// 0012 has been parsed as a number, and must be written as it was spelt.
std::vector<std::string> itemsOf(const driver::Command& command) {
  std::string_view rest = valuesAsWritten(command);
  const bool everyCommaSeparates =
      std::count(rest.begin(), rest.end(), ',') + 1 == std::ssize(command.arguments);
  std::vector<std::string> items;
  for (const driver::Datum& argument : command.arguments) {
    const std::string_view written = rest.substr(0, rest.find(','));
    rest.remove_prefix(std::min(written.size() + 1, rest.size()));
    if (!isText(argument) && !everyCommaSeparates)
      refuse("the PV holds texts, and one of them has a comma; put each of them in quotes");
    items.emplace_back(isText(argument) ? std::get<std::string>(argument) : withoutBlanks(written));
  }
  return items;
}

Payload numbersFor(const driver::Command& command, ca::Type type) {
  constexpr std::array<const char*, 7> names = {"",      "int16", "float32", "uint16",
                                                "uint8", "int32", "float64"};
  const BinaryType binary = *BinaryType::named(names.at(type));
  std::vector<double> numbers;
  for (std::size_t index = 0; index < command.arguments.size(); ++index) {
    if (!binary.encode(numbers.emplace_back(numberArgument(command, index))))
      refuse(std::string("that value doesn't fit its type, ") + names.at(type));
  }
  return doubles(numbers);
}

std::optional<double> numberIn(std::string_view text) {
  text = withoutBlanks(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || end != text.end() || !std::isfinite(number)) return std::nullopt;
  return number;
}

[[noreturn]] void refuseChoice(const std::string& text, const std::vector<std::string>& labels) {
  std::string known;
  for (const std::string& label : labels) {
    if (!label.empty()) known += (known.empty() ? "\"" : ", \"") + label + '"';
  }
  refuse("\"" + text + "\" isn't among the PV's choices, " +
         (known.empty() ? "which have no labels, and are counted from 0" : "which are " + known));
}

}  // namespace

std::string textOf(const driver::Command& command) {
  return command.arguments.size() == 1 && isText(command.arguments[0])
             ? std::get<std::string>(command.arguments[0])
             : std::string(valuesAsWritten(command));
}

Payload payloadFor(const driver::Command& command, const std::string& name, Shape shape) {
  if (shape == Shape{ca::String, 1}) return strings({textOf(command)});
  if (shape.type == ca::Char &&
      (PvName(name).isLongForm() || (shape.capacity > 1 && isText(command.arguments[0])))) {
    const std::string text = textOf(command);
    checkRoom(text, shape.capacity);
    return {ca::Char, text.size() + 1, text + '\0'};
  }
  if (command.arguments.size() > shape.capacity) {
    refuse("that is " + std::to_string(command.arguments.size()) +
           " values, and the PV has room for " + std::to_string(shape.capacity));
  }
  return shape.type == ca::String ? strings(itemsOf(command)) : numbersFor(command, shape.type);
}

// Reading gives the label, so what was read must write the same choice. Where labels are numbers,
// a gain of 2 must never choose the third of 1, 10 and 100.
Payload choiceFor(const driver::Command& command, const std::vector<std::string>& labels) {
  const std::string text = textOf(command);
  const auto* parsed = std::get_if<double>(&command.arguments.front());
  const auto number = parsed != nullptr && command.arguments.size() == 1 ? *parsed : numberIn(text);
  if (text.empty()) refuseChoice(text, labels);

  auto label = std::find(labels.begin(), labels.end(), text);
  if (label == labels.end() && number) {
    label = std::find_if(labels.begin(), labels.end(),
                         [&number](const std::string& one) { return numberIn(one) == number; });
  }
  if (label != labels.end()) return doubles({static_cast<double>(label - labels.begin())});

  // A menu may have more choices, and longer ones, than the server lists. It checks these itself.
  const bool isListCut = labels.size() == ca::mostLabels;
  if (!number && (isListCut || text.size() >= sizeof(ca::Labelled::labels[0]) - 1))
    return strings({text});
  if (!number || std::any_of(labels.begin(), labels.end(), numberIn)) refuseChoice(text, labels);
  // A binary record with a label for 0 alone lists only that.
  const double choices =
      labels.empty() ? ca::mostLabels : std::max(static_cast<double>(labels.size()), 2.0);
  const bool isBeyond = *number >= choices;
  if (!isWhole(*number) || *number < 0 || (isBeyond && !isListCut)) refuseChoice(text, labels);
  return isBeyond ? strings({text}) : doubles({*number});
}

}  // namespace tactus::drivers::epics
