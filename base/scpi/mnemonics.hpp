// The words of a command's header. All functions take them in upper case.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace tactus::inline base {

using Mnemonics = std::vector<std::string>;

// The short form by SCPI's rule: four letters, or three if the fourth is a vowel.
std::string_view briefForm(std::string_view word);
// The letters of a mnemonic, and its channel number.
std::pair<std::string_view, std::string_view> splitSuffix(std::string_view word);
// Whether the word is the short or the long form of one of those in `briefs`, which has a space
// between each two.
bool isFormOf(std::string_view word, std::string_view briefs);
// SCPI lets these be left out: VOLT, SOUR:VOLT and SOUR:VOLT:LEV:IMM:AMPL are one command.
bool isDefaultNode(std::string_view word, bool first);
// Gives one and the same text for every way of writing a header.
std::string canonicalHeader(const Mnemonics& words);

}  // namespace tactus::inline base
