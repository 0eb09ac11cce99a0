// The commands in one line for an instrument.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tactus {

using Mnemonics = std::vector<std::string>;

struct ScpiCommand {
  std::string_view text;
  Mnemonics words;  // of its header, in upper case
  // After a semicolon a header continues the path of the one before. Not every instrument keeps to
  // that, so both readings are given.
  Mnemonics full;
  std::string_view arguments;
  bool isQuestion = false;
};

std::vector<ScpiCommand> splitCommands(std::string_view line);
std::vector<std::string_view> splitArguments(std::string_view arguments);

// SCPI's rule: four letters, or three if the fourth is a vowel.
std::string_view briefForm(std::string_view word);
// The letters of a mnemonic, and its channel number.
std::pair<std::string_view, std::string_view> splitSuffix(std::string_view word);
// SCPI lets these be left out: VOLT, SOUR:VOLT and SOUR:VOLT:LEV:IMM:AMPL are one command.
bool isDefaultNode(std::string_view word, bool first);
// The same for every way of writing one header.
std::string canonicalHeader(const Mnemonics& words);

}  // namespace tactus
