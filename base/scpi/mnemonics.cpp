#include "base/scpi/mnemonics.hpp"

#include <algorithm>

#include "base/text/strings.hpp"

namespace tactus::inline base {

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

bool isFormOf(std::string_view word, std::string_view briefs) {
  const std::string_view brief = briefForm(splitSuffix(word).first);
  if (brief.empty()) return false;
  for (std::size_t at = briefs.find(brief); at != std::string_view::npos;
       at = briefs.find(brief, at + 1)) {
    const std::size_t end = at + brief.size();
    if ((at == 0 || briefs[at - 1] == ' ') && (end == briefs.size() || briefs[end] == ' '))
      return true;
  }
  return false;
}

bool isDefaultNode(std::string_view word, bool first) {
  return isFormOf(word, first ? "SOUR" : "LEV IMM AMPL CW FIX DC");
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

}  // namespace tactus::inline base
