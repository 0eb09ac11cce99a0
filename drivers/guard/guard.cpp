#include "drivers/guard/guard.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/diagnostics/script_error.hpp"
#include "base/scpi/replies.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "drivers/guard/value_readings.hpp"

namespace tactus::drivers {
namespace {

std::string rangeOf(const CommandLimit& limit) {
  if (std::isinf(limit.min)) return "at most " + formatNumber(limit.max);
  if (std::isinf(limit.max)) return "at least " + formatNumber(limit.min);
  return formatNumber(limit.min) + " to " + formatNumber(limit.max);
}

[[noreturn]] void refuse(std::string_view node, const SettingWrite& write,
                         const std::string& problem, std::string hint) {
  const std::string& name = write.limit->setting.written();
  if (!write.isSure) {
    hint = fmt::format(
        "an instrument could take this for {}; if it is another setting, give that a limit of its "
        "own, and send it as a command by itself",
        name);
  }
  throw ScriptError(fmt::format("{} was not sent: {} {}'s limit for {}, which is {}",
                                quote(write.command), problem, node, name, rangeOf(*write.limit)),
                    std::move(hint));
}

// Whether no instrument would make a number of it, as of ON, a name in quotes, or nothing at all.
bool isPlainlyNoValue(std::string_view argument) {
  const std::size_t start = std::min(argument.find_first_not_of("\"'({[+-.#$ "), argument.size());
  const std::string_view word = argument.substr(start, wordLength(argument.substr(start)));
  return !argument.starts_with('#') && !standsForValue(word) && (word.empty() || !isDigit(word[0]));
}

std::vector<double> readingsOf(std::string_view argument, const SettingWrite& write) {
  if (const auto hex = write.takesHex ? parseHexArgument(argument) : std::nullopt) return {*hex};
  const SettingName& setting = write.limit->setting;
  std::vector<double> readings = valueReadings(argument, write.isSure ? setting.subject() : "");
  if (readings.empty() && setting.isTerse())
    return valueReadings(numberBeforeCommand(argument), "");
  return readings;
}

// Gives the 5 of `5 (@1)`.
std::string_view withoutChannelList(std::string_view argument) {
  const std::size_t list = argument.find("(@");
  return list > 0 && argument.ends_with(')') ? trim(argument.substr(0, list)) : argument;
}

void checkArgument(std::string_view node, const SettingWrite& write, std::string_view argument) {
  if (!write.isSure && isPlainlyNoValue(argument)) return;
  argument = withoutChannelList(argument);
  const std::vector<double> readings = readingsOf(argument, write);
  if (argument.empty()) {
    refuse(node, write, "a value is missing, so it can't be checked against",
           write.limit->argument > 0
               ? fmt::format("the limit is for argument {}", write.limit->argument)
               : "");
  }
  if (readings.empty()) {
    refuse(node, write, fmt::format("{} can't be checked against", excerpt(argument)),
           "where a limit applies, send a number");
  }
  const auto isOutside = [&limit = *write.limit](double value) {
    return value < limit.min || value > limit.max;
  };
  const auto outside = std::find_if(readings.begin(), readings.end(), isOutside);
  if (outside == readings.end()) return;
  if (std::all_of(readings.begin(), readings.end(), isOutside))
    refuse(node, write, fmt::format("{} is outside", formatNumber(*outside)), "");
  refuse(node, write,
         fmt::format("{} could mean {}, and that is outside", excerpt(argument),
                     formatNumber(*outside)),
         "send the number without a suffix");
}

void checkCommas(std::string_view node, const SettingWrite& write) {
  const CommandLimit& limit = *write.limit;
  // A list, and a command that Tactus takes apart itself, have no commas inside numbers.
  if (!write.isSure || write.takesHex ||
      toUpper(limit.setting.written()).find("LIST") != std::string::npos)
    return;
  const std::string_view subject = limit.setting.subject();
  const bool isForOne = limit.argument > 0;
  for (const std::string& number :
       isForOne ? groupedNumbersAt(write.arguments, limit.argument - 1, subject)
                : numbersWithCommas(write.arguments, subject)) {
    const std::vector<double> readings = readingsOf(withoutChannelList(number), write);
    // A limit on all arguments goes on to check each, and so refuses what can't be read.
    if (isForOne && readings.empty() && !isPlainlyNoValue(number))
      checkArgument(node, write, number);
    for (const double value : readings) {
      if (value >= limit.min && value <= limit.max) continue;
      refuse(
          node, write,
          fmt::format("{} could mean {}, and that is outside", excerpt(join(write.arguments, ",")),
                      formatNumber(value)),
          isForOne
              ? "send a number without commas; if these are several arguments, write each "
                "with a decimal point"
              : "send a number without commas; if these are several arguments, give the limit an "
                "argument");
    }
  }
}

void checkWrite(std::string_view node, const SettingWrite& write) {
  if (!write.doubt.empty())
    refuse(node, write, write.doubt + ", so it can't be checked against", "");
  const std::vector<std::string>& arguments = write.arguments;
  const std::size_t wanted = write.limit->argument;
  if (wanted > 0 || arguments.empty()) {
    const bool isThere = wanted > 0 && wanted <= arguments.size();
    checkArgument(node, write, isThere ? std::string_view(arguments[wanted - 1]) : "");
    checkCommas(node, write);
    return;
  }
  checkCommas(node, write);
  for (const std::string& argument : arguments) {
    const bool isChannelList = argument.starts_with("(@") && argument.ends_with(')');
    if (!isChannelList || arguments.size() == 1) checkArgument(node, write, argument);
  }
}

}  // namespace

void Guard::check(std::string_view node, std::string_view line) const {
  if (limits_.empty()) return;
  std::vector<SettingWrite> writes = syntax_->writesIn(line, limits_);
  // Certain writes are checked first, because their refusals make the better messages.
  std::stable_partition(writes.begin(), writes.end(),
                        [](const SettingWrite& write) { return write.isSure; });
  for (const SettingWrite& write : writes) checkWrite(node, write);
}

void Guard::warnOfIdleLimits(std::string_view node, Reporter& reporter) const {
  for (const CommandLimit& limit : limits_) {
    auto [why, hint] = syntax_->flawOf(limit, node);
    if (why.empty()) continue;
    reporter.report({Severity::Warning, limit.place,
                     fmt::format("{}'s limit for {} can never match a command: {}", node,
                                 limit.setting.written(), why),
                     std::move(hint)});
  }
}

}  // namespace tactus::drivers
