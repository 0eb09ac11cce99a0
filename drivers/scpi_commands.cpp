#include "drivers/scpi_commands.hpp"

#include <algorithm>

#include "vm/text/numbers.hpp"
#include "vm/text/strings.hpp"

namespace tactus {
namespace {

// Quotes of either kind hide separators, unless they are never closed. So do brackets, around a
// channel list.
std::vector<std::string_view> splitOutside(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  std::size_t start = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"' || c == '\'' || (c == '(' && separator == ',')) {
      const std::size_t close = text.find(c == '(' ? ')' : c, at + 1);
      if (close != std::string_view::npos) at = close;
    } else if (c == separator) {
      parts.push_back(trim(text.substr(start, at - start)));
      start = at + 1;
    }
  }
  parts.push_back(trim(text.substr(start)));
  return parts;
}

}  // namespace

std::string_view briefForm(std::string_view word) {
  if (word.size() <= 4) return word;
  return word.substr(0, std::string_view("AEIOU").find(word[3]) != std::string_view::npos ? 3 : 4);
}

std::pair<std::string_view, std::string_view> splitSuffix(std::string_view word) {
  const std::size_t letters = word.find_last_not_of("0123456789") + 1;
  std::string_view digits = word.substr(letters);
  while (digits.size() > 1 && digits.front() == '0') digits.remove_prefix(1);
  return {word.substr(0, letters), digits};
}

bool isDefaultNode(std::string_view word, bool first) {
  const std::string_view brief = briefForm(splitSuffix(word).first);
  return first ? brief == "SOUR" : brief == "LEV" || brief == "IMM" || brief == "AMPL";
}

std::string canonicalHeader(const Mnemonics& words) {
  Mnemonics kept;
  for (std::size_t index = 0; index < words.size(); ++index) {
    const auto [letters, suffix] = splitSuffix(words[index]);
    // A name such as FLOW_IN is no mnemonic, and has no brief form.
    const bool isMnemonic = std::all_of(letters.begin(), letters.end(), isUpper);
    if (!isDefaultNode(words[index], index == 0) || !suffix.empty() || words.size() == 1)
      kept.push_back(std::string(isMnemonic ? briefForm(letters) : letters).append(suffix));
  }
  return join(kept, ":");
}

std::vector<std::string_view> splitArguments(std::string_view arguments) {
  return splitOutside(arguments, ',');
}

std::vector<ScpiCommand> splitCommands(std::string_view line) {
  std::vector<ScpiCommand> commands;
  Mnemonics path;
  for (const std::string_view text : splitOutside(line, ';')) {
    const auto size = wordLength(text, ":*.");
    ScpiCommand command{.text = text, .arguments = trim(text.substr(size))};
    Mnemonics& words = command.words;
    for (const std::string_view word : split(text.substr(0, size), ":")) {
      if (!word.empty()) words.push_back(toUpper(word));
    }
    if (words.empty()) continue;
    Mnemonics& full = command.full;
    if (!text.starts_with(':') && !text.starts_with('*')) full = path;
    full.insert(full.end(), words.begin(), words.end());
    if (!text.starts_with('*'))
      path.assign(full.begin(), full.begin() + std::min<std::ptrdiff_t>(std::ssize(full) - 1, 32));
    if (command.arguments.starts_with('=')) command.arguments.remove_prefix(1);
    command.isQuestion = command.arguments.starts_with('?');
    // Instruments that aren't SCPI put the value after a colon, as in VSET1:12.5.
    const std::string_view afterColon = text.substr(text.substr(0, size).rfind(':') + 1);
    if (command.isQuestion) {
      command.arguments = trim(command.arguments.substr(1));
    } else if (words.size() > 1 && decimalLength(afterColon) > 0 &&
               decimalLength(words.back()) > 0) {
      command.arguments = afterColon;
      words.pop_back();
    }
    commands.push_back(std::move(command));
  }
  return commands;
}

}  // namespace tactus
