#include "base/scpi/commands.hpp"

#include <algorithm>

#include "base/scpi/data.hpp"
#include "base/scpi/replies.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::inline base {
namespace {

constexpr std::size_t longestNumber = 40;

// Instruments that aren't SCPI put the value right behind the name, as in SV50 and VSET1:12.5.
std::size_t startOfAttachedValue(std::string_view header) {
  for (std::size_t at = header.size() - std::min(header.size() - 1, longestNumber);
       at < header.size(); ++at) {
    if ((isLetter(header[at - 1]) || header[at - 1] == ':') &&
        decimalLength(header.substr(at)) == header.size() - at)
      return at;
  }
  return header.size();
}

ScpiCommand readCommand(std::string_view text) {
  std::string_view header = text.substr(0, text.find_first_of(" \t=\"'"));
  ScpiCommand command{.text = text};
  const std::size_t mark = header.find('?');
  std::string_view rest = trim(text.substr(std::min(mark, header.size())));
  if (rest.starts_with('=')) rest = trim(rest.substr(1));
  command.isQuestion = mark != std::string_view::npos || rest == "?";
  if (command.isQuestion) {
    // Some instruments have the mark in front, as in ?TEMP.
    if (mark == 0) rest = text.substr(header.size() - 1);
    header = mark == 0 ? header.substr(1) : header.substr(0, mark);
    rest = trim(rest.substr(1));
  } else if (!header.empty() && (rest.empty() || header.ends_with(','))) {
    header = header.substr(0, header.find(','));
    if (!header.empty()) header = header.substr(0, startOfAttachedValue(header));
    rest = text.substr(header.size());
    if (rest.starts_with(',')) rest.remove_prefix(1);
  }
  command.arguments = rest;
  for (const std::string_view word : split(header, ":")) {
    if (!word.empty()) command.words.push_back(toUpper(word));
  }
  return command;
}

}  // namespace

std::vector<ScpiCommand> splitCommands(std::string_view line) {
  std::vector<ScpiCommand> commands;
  for (const std::string_view text : splitOutsideData(line, ';', Direction::Command)) {
    ScpiCommand command = readCommand(trim(text));
    if (command.isQuestion || !command.words.empty()) commands.push_back(std::move(command));
  }
  return commands;
}

std::vector<std::string_view> splitArguments(std::string_view arguments) {
  std::vector<std::string_view> parts = splitOutsideData(arguments, ',', Direction::Command);
  for (std::string_view& part : parts) part = trim(part);
  return parts;
}

bool isQuestion(std::string_view line) {
  if (line.find('?') == std::string_view::npos) return false;
  const std::vector<ScpiCommand> commands = splitCommands(line);
  return std::any_of(commands.begin(), commands.end(),
                     [](const ScpiCommand& command) { return command.isQuestion; });
}

std::size_t possibleQuestionsIn(std::string_view line) {
  if (line.find('?') == std::string_view::npos) return 0;
  const auto commands = splitOutsideData(line, ';', Direction::Command);
  return std::count_if(commands.begin(), commands.end(), [](std::string_view command) {
    return splitOutsideData(command, '?', Direction::Command).size() > 1;
  });
}

NamedCommand splitNamedCommand(std::string_view text) {
  NamedCommand command{text.substr(0, text.find_first_of(" \t\v\f"))};
  if (const std::string_view rest = trim(text.substr(command.name.size())); !rest.empty())
    command.fields = splitFields(rest);
  return command;
}

}  // namespace tactus::inline base
