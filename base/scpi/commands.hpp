// Splits a line for an instrument into its commands, and those into their parts.
#pragma once

#include <string_view>
#include <vector>

#include "base/scpi/mnemonics.hpp"

namespace tactus::inline base {

struct ScpiCommand {
  std::string_view text;
  Mnemonics words;  // of its header, in upper case
  std::string_view arguments;
  bool isQuestion = false;
};

std::vector<ScpiCommand> splitCommands(std::string_view line);
// Each argument is trimmed.
std::vector<std::string_view> splitArguments(std::string_view arguments);

// Whether any command in the line is a question.
bool isQuestion(std::string_view line);
// How many commands in the line may be answered. Each with a ? outside its strings and blocks
// counts, since some instruments want the ? behind the arguments.
std::size_t possibleQuestionsIn(std::string_view line);

// A command to a device or a driver: a name, and behind a space its fields.
struct NamedCommand {
  std::string_view name;  // with its ?, if it has one
  std::vector<std::string_view> fields;
};

NamedCommand splitNamedCommand(std::string_view text);

}  // namespace tactus::inline base
