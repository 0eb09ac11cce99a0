// Finds a setting's name at the start of a command, in every spelling that an instrument may take.
#include <algorithm>
#include <span>

#include "base/scpi/mnemonics.hpp"
#include "base/text/strings.hpp"
#include "drivers/guard/setting_name.hpp"

namespace tactus::drivers {
namespace {

using Match = SettingName::Match;
using Word = SettingName::Word;
using Presence = Word::Presence;

// Optional words make the search branch. A header that takes more steps than this is no real one.
constexpr int mostSteps = 2000;
constexpr std::size_t longestWord = 64;

// The readings of a text that begins with a header, tried word by word.
class HeaderSearch {
 public:
  // Without `guesses`, only what the name itself says is matched.
  HeaderSearch(std::span<const Word> words, std::string_view text, bool guesses)
      : words_(words), text_(text), guesses_(guesses) {
    atWord(0, 0, {});
  }

  std::vector<Match> matches;

 private:
  // The header has a word at `at`, and the name's words from `next` on are still to be found.
  void atWord(std::size_t next, std::size_t at, Match match) {
    if (++steps_ > mostSteps) {
      // What follows can't be read as a value, so the command is refused.
      if (steps_ == mostSteps + 1) matches.push_back({.end = text_.size()});
      return;
    }
    if (next < words_.size()) {
      for (const SettingName::Spelling& spelling : words_[next].spellings)
        trySpelling(next, spelling, at, match);
      if (Match without = match; leaveOut(words_[next], without)) atWord(next + 1, at, without);
    }
    const std::string word = lettersAt(at);
    if (word.empty() || !guesses_) return;
    match.end = at + word.size();
    // A name that has SOURce says itself which channels it is for.
    if (isDefaultNode(word, at == 0) && (at > 0 || !isDefaultNode(firstWord(), true)))
      return behindWord(next, match, nullptr);
    // An instrument may let other words be left out than those that SCPI does.
    match.isSure = false;
    if (isFormOf(word, "CH CHAN"))
      match.otherChannel =
          splitSuffix(text_.substr(match.end, skip(match.end, isDigit) - match.end)).second;
    if (next == words_.size() ? !isKnownWord(word) : isFormOf(word, "CH CHAN LIST"))
      behindWord(next, match, nullptr);
  }

  void trySpelling(std::size_t index, const SettingName::Spelling& spelling, std::size_t at,
                   Match match) {
    const auto& [full, brief] = spelling;
    const auto found = [&](std::size_t end, bool isSure) {
      if (!isSure && !guesses_) return;
      Match longer = match;
      longer.end = end;
      longer.isSure = match.isSure && isSure;
      behindWord(index + 1, longer, &words_[index]);
    };
    const std::string word = lettersAt(at);
    const bool isMnemonic = std::all_of(full.begin(), full.end(), isUpper);
    const bool isForm = word.starts_with(brief) && full.starts_with(word);
    // A name in short form says nothing of the long one, so SCPI's rule has to tell.
    if (isMnemonic && (isForm || (guesses_ && full == brief && briefForm(word) == brief)))
      return found(at + word.size(), true);
    // Some instruments take any abbreviation, and some read only the first four letters.
    if (isMnemonic && word.size() >= 3 &&
        (full.starts_with(word) || (brief.size() >= 4 && word.starts_with(brief))))
      found(at + word.size(), false);
    for (const std::string& form : {full, brief}) {
      const std::size_t end = endOfLetters(form, at);
      if (end == at) continue;
      if (lettersAt(end).empty() || words_[index].runsOn) found(end, end == at + form.size());
      if (full == brief) break;
    }
  }

  // `word` is null if the header's word is none of the name's.
  void behindWord(std::size_t next, const Match& match, const Word* word) {
    const std::string_view channel = word != nullptr ? std::string_view(word->channel) : "";
    Match last = match;
    last.channel = channel;
    if (std::all_of(words_.begin() + static_cast<std::ptrdiff_t>(next), words_.end(),
                    [&](const Word& one) { return leaveOut(one, last); }))
      matches.push_back(last);

    const std::size_t digits = skip(match.end, isFiller);
    const std::size_t behind = skip(digits, isDigit);
    const bool runsOn = word != nullptr && word->runsOn;
    if (const std::size_t colon = skip(behind, isFiller);
        !runsOn && (colon == text_.size() || text_[colon] != ':'))
      return;
    const std::string_view number = splitSuffix(text_.substr(digits, behind - digits)).second;
    if (!channel.empty() && !number.empty() && number != channel) return;
    Match longer = match;
    if (number.empty() && !channel.empty() && channel != "1") longer.missingChannel = channel;
    atWord(next, skip(behind, [](char c) { return c == ':' || isFiller(c); }), longer);
  }

  bool leaveOut(const Word& word, Match& match) const {
    if (word.presence == Presence::MaybeOptional) match.isSure = false;
    if (!word.isBracketed && !word.channel.empty() && word.channel != "1")
      match.missingChannel = word.channel;
    return word.presence == Presence::Optional ||
           (guesses_ && word.presence == Presence::MaybeOptional);
  }

  [[nodiscard]] std::string_view firstWord() const { return words_[0].spellings[0].full; }

  template <typename Test>
  std::size_t skip(std::size_t at, Test test) const {
    while (at < text_.size() && test(text_[at])) ++at;
    return at;
  }

  [[nodiscard]] std::string lettersAt(std::size_t at) const {
    const std::string_view front = text_.substr(at, longestWord);
    return toUpper(
        front.substr(0, std::find_if_not(front.begin(), front.end(), isLetter) - front.begin()));
  }

  // Some instruments skip spaces anywhere. Gives `at` if the letters aren't there.
  [[nodiscard]] std::size_t endOfLetters(std::string_view letters, std::size_t at) const {
    std::size_t end = at;
    for (const char letter : letters) {
      if (end > at) end = skip(end, isFiller);
      if (end == text_.size() || toUpper(text_[end]) != letter) return at;
      ++end;
    }
    return end;
  }

  std::span<const Word> words_;
  std::string_view text_;
  bool guesses_;
  int steps_ = 0;
};

}  // namespace

std::vector<Match> SettingName::matchesAt(std::string_view text) const {
  // This is tried at each number of a long list, so it has to be quick there.
  if (text.empty() || (!isLetter(text[0]) && written_.find(text[0]) == std::string::npos))
    return {};
  std::vector<Match> matches = HeaderSearch(words_, text, true).matches;
  // A word for a value needs no space before it either, as in VOLTMAX.
  if (text.size() > longestWord) return matches;
  while (!text.empty() && isFiller(text.back())) text.remove_suffix(1);
  for (std::size_t end = 1; end + 3 <= text.size(); ++end) {
    if (!isLetter(text[end - 1]) || !standsForValue(text.substr(end))) continue;
    for (const Match& match : HeaderSearch(words_, text.substr(0, end), true).matches) {
      if (match.end == end) matches.push_back(match);
    }
  }
  return matches;
}

bool SettingName::names(std::string_view name) const {
  if (equalIgnoringCase(name, written_)) return true;
  const std::vector<Match> matches = HeaderSearch(words_, name, false).matches;
  return std::any_of(matches.begin(), matches.end(), [name](const Match& match) {
    const auto [letters, number] = splitSuffix(name.substr(match.end));
    return letters.empty() && match.missingChannel.empty() &&
           (match.channel.empty() || match.channel == number);
  });
}

}  // namespace tactus::drivers
