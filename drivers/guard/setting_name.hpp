// The name of a limited setting as a manual writes it, such as
// `[SOURce[1|2]:]FREQuency[:CW|:FIXed]`, and the headers that an instrument could take for it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::drivers {

class SettingName {
 public:
  // A header that stands at the start of a text.
  struct Match {
    std::size_t end = 0;  // digits behind it are left, for they are a channel or a value
    // False if only some instruments would take it for this setting, as with FREQ:START.
    bool isSure = true;
    std::string_view channel;  // that the name's last word is limited to
    // The channel that an earlier word of the name is limited to, if the header has no number
    // there. It is never 1.
    std::string_view missingChannel;
    std::string_view otherChannel;  // that a word beside the name gives, as in CH2:VOLT
  };

  // Throws std::invalid_argument.
  explicit SettingName(std::string_view written);

  [[nodiscard]] const std::string& written() const { return written_; }
  // The word that tells what is set, such as VOLTAGE.
  [[nodiscard]] std::string_view subject() const;
  // Whether the name is a few letters, behind which instruments take a value and even the next
  // command: SV50.
  [[nodiscard]] bool isTerse() const;

  // Every way in which `text` begins with this setting's header.
  [[nodiscard]] std::vector<Match> matchesAt(std::string_view text) const;
  // Whether a register, PV or the like has this name. Nothing is guessed here.
  [[nodiscard]] bool names(std::string_view name) const;

  struct Spelling {
    std::string full;
    std::string brief;
  };
  struct Word {
    enum class Presence : std::uint8_t { Needed, MaybeOptional, Optional };

    std::vector<Spelling> spellings;
    std::string channel;  // any is matched if empty
    Presence presence = Presence::Needed;
    bool isBracketed = false;
    bool runsOn = false;  // the next word follows without a colon
  };

 private:
  std::string written_;
  std::vector<Word> words_;
};

// Spaces, control characters and bytes beyond ASCII, any of which an instrument may skip.
constexpr bool isFiller(char c) { return c <= ' ' || c > '~'; }
std::string_view withoutFiller(std::string_view text);

// Whether SCPI has the word for a subsystem or a setting of its own, as with SENSe and PROTection.
bool isKnownWord(std::string_view word);
// Whether the word stands for a value, as MAXimum and UP do.
bool standsForValue(std::string_view word);

}  // namespace tactus::drivers
