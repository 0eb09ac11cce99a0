// A node's `limits`: values that must never reach it.
#pragma once

#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace tactus {

// A command's header as manuals write it: `[SOURce:]VOLTage[:LEVel]`.
class HeaderPattern {
 public:
  // Throws std::invalid_argument.
  explicit HeaderPattern(std::string_view written);

  // `words` are the parts of a full header, in upper case.
  [[nodiscard]] bool matches(const std::vector<std::string>& words) const;
  [[nodiscard]] const std::string& written() const { return written_; }

 private:
  struct Mnemonic {
    std::string full;
    std::string brief;
    std::string suffix;  // a channel number; any is matched if empty
    bool optional = false;

    [[nodiscard]] bool matches(std::string_view word) const;
  };

  std::string written_;
  std::vector<Mnemonic> mnemonics_;
};

struct CommandLimit {
  HeaderPattern header;
  double min = -HUGE_VAL;
  double max = HUGE_VAL;
  std::size_t argument = 0;  // counting from 1; 0 is all of them
};

// Throws ScriptError if any of the line's commands breaks a limit, or can't be shown to keep it.
void enforceLimits(std::string_view node, std::string_view line,
                   const std::vector<CommandLimit>& limits);

}  // namespace tactus
