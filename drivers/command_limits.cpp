#include "drivers/command_limits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "drivers/scpi_commands.hpp"
#include "stdlib/quantity.hpp"
#include "vm/script_error.hpp"
#include "vm/text/numbers.hpp"
#include "vm/text/strings.hpp"

namespace tactus {
namespace {

std::string rangeOf(const CommandLimit& limit) {
  if (std::isinf(limit.min)) return "at most " + formatNumber(limit.max);
  if (std::isinf(limit.max)) return "at least " + formatNumber(limit.min);
  return formatNumber(limit.min) + " to " + formatNumber(limit.max);
}

void checkArguments(std::string_view node, std::string_view command, std::string_view written,
                    const CommandLimit& limit) {
  const auto refuse = [&](const std::string& problem, std::string hint = {}) {
    throw ScriptError(
        fmt::format("{} was not sent: {} {}'s limit for {}, which is {}", excerpt(command), problem,
                    node, limit.header.written(), rangeOf(limit)),
        std::move(hint));
  };
  std::vector<std::string_view> arguments = splitArguments(written);
  if (limit.argument > 0)
    arguments = {limit.argument <= arguments.size() ? arguments[limit.argument - 1] : ""};
  for (const std::string_view argument : arguments) {
    if (argument.starts_with("(@") && arguments.size() > 1) continue;
    const auto value = parseQuantity(argument, Prefixes::Scpi);
    if (!value || std::isnan(*value)) {
      refuse(fmt::format("{} can't be checked against", excerpt(argument)),
             "where a limit applies, send a number");
    } else if (*value < limit.min || *value > limit.max) {
      refuse(fmt::format("{} is outside", formatNumber(*value)));
    }
  }
}

}  // namespace

HeaderPattern::HeaderPattern(std::string_view written) : written_(written) {
  bool optional = false;
  for (std::string_view rest = trim(written); !rest.empty();) {
    const auto size = wordLength(rest, "*.-{}");
    if (size == 0) {
      if (std::string_view(":[]").find(rest.front()) == std::string_view::npos) {
        throw std::invalid_argument(
            fmt::format("{} is not the header of a command", excerpt(written)));
      }
      if (rest.front() != ':') optional = rest.front() == '[';
      rest.remove_prefix(1);
      continue;
    }
    const auto [letters, suffix] = splitSuffix(rest.substr(0, size));
    rest.remove_prefix(size);
    // The [1] of SOURce[1].
    if (letters.empty()) continue;
    Mnemonic mnemonic{.full = toUpper(letters), .suffix = std::string(suffix)};
    const auto capitals = static_cast<std::size_t>(
        std::find_if(letters.begin(), letters.end(), isLower) - letters.begin());
    // "Voltage" is just capitalised; "VOLTage" marks the short form.
    mnemonic.brief = capitals > 1 && capitals < letters.size() ? letters.substr(0, capitals)
                                                               : briefForm(mnemonic.full);
    mnemonic.optional = optional || (isDefaultNode(mnemonic.full, mnemonics_.empty()) &&
                                     (suffix.empty() || suffix == "1"));
    mnemonics_.push_back(std::move(mnemonic));
  }
  if (mnemonics_.empty()) throw std::invalid_argument("the command is empty");
  if (std::all_of(mnemonics_.begin(), mnemonics_.end(),
                  [](const Mnemonic& m) { return m.optional; }))
    mnemonics_.back().optional = false;
}

bool HeaderPattern::Mnemonic::matches(std::string_view word) const {
  // In EPICS, that field is the PV itself.
  if (word.ends_with(".VAL") && !full.ends_with(".VAL")) word.remove_suffix(4);
  const auto [letters, number] = splitSuffix(word);
  if (!suffix.empty() && suffix != (number.empty() ? "1" : number)) return false;
  if (letters.starts_with(brief) && full.starts_with(letters)) return true;
  // A pattern in short form says nothing of the long one, so the rule has to tell.
  return full == brief && briefForm(letters) == brief;
}

bool HeaderPattern::matches(const Mnemonics& words) const {
  // reached[n]: the mnemonics so far can account for exactly the first n words.
  std::vector<bool> reached(words.size() + 1);
  reached[0] = true;
  const auto skipDefaultWords = [&] {
    for (std::size_t n = 0; n < words.size(); ++n) {
      if (reached[n] && isDefaultNode(words[n], n == 0)) reached[n + 1] = true;
    }
  };
  for (const Mnemonic& mnemonic : mnemonics_) {
    skipDefaultWords();
    for (std::size_t n = words.size() + 1; n-- > 0;) {
      reached[n] = (reached[n] && mnemonic.optional) ||
                   (n > 0 && reached[n - 1] && mnemonic.matches(words[n - 1]));
    }
  }
  skipDefaultWords();
  return reached.back();
}

void enforceLimits(std::string_view node, std::string_view line,
                   const std::vector<CommandLimit>& limits) {
  if (limits.empty()) return;
  for (const ScpiCommand& command : splitCommands(line)) {
    for (const CommandLimit& limit : limits) {
      if (!command.isQuestion &&
          (limit.header.matches(command.full) || limit.header.matches(command.words)))
        checkArguments(node, command.text, command.arguments, limit);
    }
  }
}

}  // namespace tactus
