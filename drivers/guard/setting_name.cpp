// Reads a manual's spelling of a name. header_search.cpp finds it in commands.
#include "drivers/guard/setting_name.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "base/scpi/mnemonics.hpp"
#include "base/text/strings.hpp"

namespace tactus::drivers {
namespace {

using Word = SettingName::Word;
using Presence = Word::Presence;

constexpr std::size_t mostWords = 16;

// [1|2], <n>, {n}, # and [1]|2 all say that a channel's number goes here. Gives the length of one.
std::size_t channelMarkLength(std::string_view text) {
  if (text.starts_with('#') || text.starts_with("*:") || text == "*") return 1;
  if (text.size() > 1 && text[0] == '|' && isDigit(text[1]))
    return std::min(text.find_first_not_of("0123456789", 1), text.size());
  const std::size_t kind = std::string_view("[<{(").find(text.front());
  if (kind == std::string_view::npos) return 0;
  const std::size_t close = text.find("]>})"[kind]);
  if (close == std::string_view::npos) return 0;
  const std::string_view inside = text.substr(1, close - 1);
  const bool isNumbers = inside.find_first_not_of("0123456789|-.,[") == std::string_view::npos;
  const bool isPlaceholder =
      text.front() == '<' || (inside.starts_with('<') && inside.ends_with('>')) || inside == "n" ||
      inside == "x" || inside == "ch" || inside == "channel" || inside == "#";
  // In XF{1}V the braces are part of a name.
  const bool isLiteral = kind >= 2 && isNumbers && inside.find('|') == std::string::npos;
  return (isNumbers || isPlaceholder) && !isLiteral ? close + 1 : 0;
}

SettingName::Spelling spellingOf(std::string_view letters) {
  const std::string full = toUpper(letters);
  // A name such as FLOW_IN or HV-PS is no mnemonic, and has no short form.
  if (!std::all_of(letters.begin(), letters.end(), isLetter)) return {full, full};
  const auto capitals = static_cast<std::size_t>(
      std::find_if(letters.begin(), letters.end(), isLower) - letters.begin());
  // "Voltage" is just capitalised; "VOLTage" marks the short form.
  const bool isMarked = capitals > 1 && capitals < letters.size();
  return {full, std::string(isMarked ? letters.substr(0, capitals) : briefForm(full))};
}

class NameReader {
 public:
  std::vector<Word> read(std::string_view rest) {
    while (!rest.empty()) {
      const std::size_t mark = channelMarkLength(rest);
      if (mark > 0) endWord(true);
      // In CH<n>V no colon follows.
      if (mark > 0 && mark < rest.size() && !words_.empty() &&
          std::string_view(":[]|<").find(rest[mark]) == std::string::npos)
        words_.back().runsOn = true;
      if (mark == 0) take(rest);
      rest.remove_prefix(std::max<std::size_t>(mark, 1));
    }
    endWord(false);
    return std::move(words_);
  }

 private:
  void take(std::string_view rest) {
    const char c = rest.front();
    const bool opensChoice =
        c == '{' && rest.substr(0, rest.find('}')).find('|') != std::string::npos;
    const bool closesChoice = c == '}' && std::exchange(inChoice_, false);
    inChoice_ = inChoice_ || opensChoice;
    // FREQ[uency] is another way to mark the short form.
    const std::size_t tail = c == '[' && !letters_.empty() ? wordLength(rest.substr(1)) : 0;
    if (tail > 0 && rest.substr(1 + tail).starts_with(']')) inTail_ = true;
    if (inTail_) {
      inTail_ = c != ']';
      if (isLetter(c)) letters_ += toLower(c);
      return;
    }
    if (!opensChoice && !closesChoice && std::string_view(":[]|").find(c) == std::string::npos) {
      letters_ += c;
      return;
    }
    endWord(false);
    if (c == '|') isAlternative_ = !words_.empty();
    if (c == '[') ++depth_;
    if (c == ']') depth_ = std::max(depth_ - 1, 0);
  }

  void endWord(bool anyChannel) {
    if (letters_.empty()) return;
    const std::string written = std::exchange(letters_, {});
    auto [letters, channel] = splitSuffix(written);
    // A word that is all digits is an address, as in 1:PA.
    if (letters.empty()) std::tie(letters, channel) = std::pair(std::string_view(written), "");
    if (!std::exchange(isAlternative_, false))
      words_.push_back({.channel = std::string(anyChannel ? "" : channel)});
    Word& word = words_.back();
    if (word.channel != channel) word.channel.clear();
    word.spellings.push_back(spellingOf(letters));
    const std::string& full = word.spellings.back().full;
    const bool isFirst = words_.size() == 1;
    // [SOURce2:]VOLTage says that VOLT alone is meant too.
    word.isBracketed = word.isBracketed || depth_ > 0;
    if (depth_ > 0 || isDefaultNode(full, isFirst)) {
      word.presence = Presence::Optional;
    } else if (isFormOf(full, isFirst ? "SENS" : "UPP ADJ INCR MAGN VAL DATA SHAP SCAL")) {
      word.presence = std::max(word.presence, Presence::MaybeOptional);
    }
  }

  std::vector<Word> words_;
  std::string letters_;
  int depth_ = 0;
  bool isAlternative_ = false;
  bool inChoice_ = false;
  bool inTail_ = false;
};

}  // namespace

SettingName::SettingName(std::string_view written) : written_(trim(written)) {
  std::string_view name = written_;
  if (name.find_first_of("?=;\"'") != std::string_view::npos ||
      std::any_of(name.begin(), name.end(), isFiller))
    throw std::invalid_argument(fmt::format("{} is not the header of a command", excerpt(written)));
  // In EPICS, that field is the PV itself.
  if (toUpper(name).ends_with(".VAL")) name.remove_suffix(4);
  words_ = NameReader().read(name);
  if (words_.empty()) throw std::invalid_argument("the command is empty");
  if (words_.size() > mostWords)
    throw std::invalid_argument(fmt::format("a header has at most {} words", mostWords));
  if (std::none_of(words_.begin(), words_.end(),
                   [](const Word& word) { return word.presence == Presence::Needed; }))
    words_[words_.size() > 1 && isFormOf(words_[0].spellings[0].full, "SOUR SENS") ? 1 : 0]
        .presence = Presence::Needed;
}

std::string_view SettingName::subject() const {
  const auto last = std::find_if(words_.rbegin(), words_.rend(), [](const Word& word) {
    return word.presence == Presence::Needed;
  });
  return last->spellings.front().full;
}

bool SettingName::isTerse() const {
  const std::string& word = words_[0].spellings[0].full;
  return words_.size() == 1 && std::count_if(word.begin(), word.end(), isLetter) <= 3 &&
         !isKnownWord(word);
}

std::string_view withoutFiller(std::string_view text) {
  while (!text.empty() && isFiller(text.front())) text.remove_prefix(1);
  // Bytes beyond ASCII at the end may be a unit, such as Ω.
  while (!text.empty() && static_cast<unsigned char>(text.back()) <= ' ') text.remove_suffix(1);
  return text;
}

bool isKnownWord(std::string_view word) {
  return isFormOf(
      word,
      // Subsystems and quantities.
      "CAL CALC CONF CURR DISP FETC FORM FREQ FUNC INIT INP INST MEAS OUTP PHAS POW READ "
      "RES SENS SOUR SYST TEMP TRAC VOLT "
      // Settings that lie below a quantity and don't give it a value.
      "ALC APER ATT AUTO AVER AZER BAND BOUN BWID CMPL COMP COUN COUP DEL DEV DIG DWEL "
      "EXT FALL FILT GAIN GATE HYST ILIM IMP INCR INT LIM LIMI MODE MULT NEG NOM NPLC "
      "NULL OCP OFFS OVL OVP POIN POL PROT RAMP RANG RATE REF REL RISE RLEV SLEW SLOP "
      "SPAC SPAN STAT STEP SWE TIME TOL TRAN TYPE UNIT UVL UVP VLIM WIND ZERO");
}

bool standsForValue(std::string_view word) {
  const std::string upper = toUpper(word);
  for (const std::string_view known : {"MAXIMUM", "MINIMUM", "DEFAULT", "INFINITY", "NINFINITY"}) {
    if (upper.size() >= 3 && known.starts_with(upper)) return true;
  }
  return upper == "UP" || upper == "DOWN";
}

}  // namespace tactus::drivers
