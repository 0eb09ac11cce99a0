// Nobody knows how lenient the instrument behind a line is. So this looks for a limited setting
// wherever any instrument could find it, and not only where SCPI would.
#include <fmt/core.h>

#include <algorithm>

#include "base/scpi/commands.hpp"
#include "base/scpi/data.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "drivers/guard/assignment_syntax.hpp"
#include "drivers/guard/command_syntax.hpp"
#include "drivers/guard/value_readings.hpp"

namespace tactus::drivers {
namespace {

using Match = SettingName::Match;

constexpr std::size_t longestPath = 256;

bool isControl(char c) { return (c >= 0 && c < ' ' && c != '\t') || c == '\x7F'; }

// Blanks out what is inside strings, for as long as every instrument would agree on where they are.
std::string withoutStrings(std::string_view line) {
  std::string bare(line);
  for (std::size_t at = 0; at < line.size(); ++at) {
    if (isControl(line[at]) || blockHeaderAt(line, at)) break;
    if (line[at] != '"' && line[at] != '\'') continue;
    const std::string_view string = line.substr(at, endOfString(line, at) - at);
    const bool hasEscape = string.find(std::string{'\\', line[at]}) != std::string_view::npos;
    if (string.empty() || hasEscape || at == 0 || isWordCharacter(line[at - 1]) ||
        std::any_of(string.begin(), string.end(), isControl))
      break;
    // A number in quotes stays, because it may be taken for the value.
    if (!parseDecimal(trim(string.substr(1, string.size() - 2))))
      bare.replace(at + 1, string.size() - 2, string.size() - 2, '~');
    at += string.size() - 1;
  }
  return bare;
}

bool holdsBackspace(std::string_view line) {
  for (std::size_t at = 0; at < line.size(); at = std::max(at + 1, endOfBlock(line, at))) {
    if (line[at] == '\b' || line[at] == '\x7F') return true;
  }
  return false;
}

// Whether a list such as (@1,3:5) may hold the channel.
bool listsChannel(std::string_view text, std::string_view channel) {
  const std::size_t start = text.find("(@");
  if (start == std::string_view::npos) return false;
  const double wanted = parseWhole(channel, 10).value_or(NAN);
  const auto items = split(text.substr(0, text.find(')', start)).substr(start + 2), ",");
  return std::any_of(items.begin(), items.end(), [wanted](std::string_view item) {
    const auto ends = split(item, ":");
    const auto first = parseWhole(trim(ends.front()), 10);
    const auto last = parseWhole(trim(ends.back()), 10);
    return !first || !last ||
           (wanted >= std::min(*first, *last) && wanted <= std::max(*first, *last));
  });
}

// What stands behind a header, taken as a channel's number and the values.
struct Reading {
  std::string_view channel;
  std::string_view values;
};

// Empty if it asks, or if the header goes on and is another.
std::vector<Reading> readingsOf(std::string_view rest, std::string_view wantedChannel,
                                bool isAddressed) {
  if (equalIgnoringCase(rest.substr(0, wordLength(rest, ".")), ".VAL")) rest.remove_prefix(4);
  const std::string_view digits = rest.substr(0, leadingDigits(rest));
  const std::string_view channel = splitSuffix(digits).second;
  const std::string_view behind = rest.substr(digits.size());
  const bool isLongNumber = channel.size() > 2;
  if (behind.size() > 1 && std::string_view("_.-{").find(behind[0]) != std::string_view::npos &&
      isLetter(behind[1]) && decimalLength(rest) <= digits.size() + 1 && !isLongNumber)
    return {};
  std::string_view values = withoutFiller(behind);
  const bool hasColon = values.starts_with(':');
  while (values.starts_with(':')) values = withoutFiller(values.substr(1));
  if (hasColon && !values.empty() && isLetter(values[0]) && !standsForValue(values)) return {};
  if (values.starts_with('=')) values = withoutFiller(values.substr(1));
  // As in VOLT?, VOLT2? and V1O?. A longer number, or one behind an address, is no channel.
  const std::string_view word = rest.substr(0, digits.size() + wordLength(behind));
  const bool asks = digits.empty() ? values.starts_with('?')
                                   : !isAddressed && (values.starts_with('?') ||
                                                      (rest.substr(word.size()).starts_with('?') &&
                                                       !isDigit(word.back()) && !isQuantity(word)));
  if (asks && !isLongNumber) return {};
  if (digits.empty()) return {{"", values}};

  // Digits right behind the name are a channel in VOLT2 50, and the value in SV50 and SV50 V.
  const bool isSetOff =
      values.size() < withoutFiller(behind).size() || (!behind.empty() && isFiller(behind[0]));
  std::vector<Reading> readings;
  if (isSetOff && !values.empty() && !isAddressed && !isQuantity(rest)) {
    readings.push_back({channel, values});
    if (isLongNumber) readings.push_back({"", digits});
    return readings;
  }
  readings.push_back({"", rest});
  if (!wantedChannel.empty() && digits.starts_with(wantedChannel)) {
    values = withoutFiller(rest.substr(wantedChannel.size()));
    // In SP2,50 the name is SP2, and no value is 2.
    if (digits == wantedChannel && values.starts_with(',')) return {{channel, values.substr(1)}};
    readings.push_back({wantedChannel, values});
  }
  return readings;
}

bool isForChannel(const Match& match, const Reading& reading) {
  const auto has = [&](std::string_view channel) {
    return channel.empty() || reading.channel == channel || match.otherChannel == channel ||
           listsChannel(reading.values, channel);
  };
  return has(match.missingChannel) &&
         (has(match.channel) || (match.channel == "1" && reading.channel.empty()));
}

// A place where a command may begin.
struct Start {
  enum class Kind : std::uint8_t {
    Plain,
    Addressed,  // behind the number of an axis or a unit: 1PA, @2J
    Inside,     // of what SCPI takes for another command
    Deeper,     // on a path that SCPI wouldn't continue, so nothing is guessed on top of that
  };

  std::string_view text;
  Kind kind;
};

class LineReader {
 public:
  LineReader(std::string_view line, std::span<const CommandLimit> limits) {
    for (const CommandLimit& limit : limits) {
      if (isAssigned(limit.setting)) {
        findAssignments(line, limit, writes);
      } else {
        headers_.push_back(&limit);
      }
    }
    const std::string bare = withoutStrings(line);
    readCommands(line, bare);
    if (bare != line) {
      // An instrument with terse commands may know nothing of strings.
      const auto before = std::ssize(writes);
      readCommands(line, line);
      const auto knowsStrings = [](const SettingWrite& one) {
        return !one.limit->setting.isTerse();
      };
      writes.erase(std::remove_if(writes.begin() + before, writes.end(), knowsStrings),
                   writes.end());
    }
    if (holdsBackspace(line)) {
      writes.push_back({.limit = &limits.front(),
                        .command = abbreviate(line),
                        .doubt = "it holds a backspace, which could make any command of it"});
    }
  }

  std::vector<SettingWrite> writes;

 private:
  void readCommands(std::string_view line, std::string_view bare) {
    path_.clear();
    for (const std::string_view command : split(bare, ";")) {
      command_ = trim(line.substr(command.data() - bare.data(), command.size()));
      readCommand(withoutFiller(command));
    }
  }

  void readCommand(std::string_view text) {
    const bool isFromRoot = text.starts_with(':');
    while (!text.empty() && (text.front() == ':' || isFiller(text.front()))) text.remove_prefix(1);
    if (text.empty()) return;
    readAt({text, Start::Kind::Plain});
    readInside(text);
    if (text.starts_with('*')) return;
    // Behind a semicolon, SCPI continues the path of the command before. Some instruments go on
    // from each of its words.
    const std::size_t standard = isFromRoot ? 0 : path_.rfind(':') + 1;
    for (std::size_t size = 1; size <= path_.size() && !isFromRoot; ++size) {
      if (size < path_.size() && path_[size] != ':') continue;
      readAt({fmt::format("{}:{}", path_.substr(0, size), text),
              size + 1 == standard ? Start::Kind::Plain : Start::Kind::Deeper});
    }
    path_ = (path_.substr(0, standard) + headerOf(text)).substr(0, longestPath);
  }

  // With the spaces around its colons taken out.
  static std::string headerOf(std::string_view text) {
    std::string header;
    for (;;) {
      header += text.substr(0, wordLength(text));
      text = withoutFiller(text.substr(wordLength(text)));
      if (!text.starts_with(':') || header.size() > longestPath) return header;
      header += ':';
      text = withoutFiller(text.substr(1));
    }
  }

  void readInside(std::string_view text) {
    const auto firstLetter =
        static_cast<std::size_t>(std::find_if(text.begin(), text.end(), isLetter) - text.begin());
    std::string_view before;  // the word before, if it is joined on with a colon
    std::size_t wordStart = 0;
    bool isJoined = false;
    for (std::size_t at = 1; at < text.size(); ++at) {
      const char last = text[at - 1];
      if (!isWordCharacter(last)) {
        if (at > 1 && isWordCharacter(text[at - 2]))
          before = text.substr(wordStart, at - 1 - wordStart);
        wordStart = at;
      }
      isJoined = last == ':' || (isJoined && (last == ' ' || last == '\t'));
      if (at <= firstLetter) {
        if (isDigit(last) && last != '0' && isDigit(text[at])) continue;
        readAt({text.substr(at), text[0] == '*' ? Start::Kind::Inside : Start::Kind::Addressed});
      } else if (followsLetterAddress(text, at) ||
                 (!isLetter(last) && !isFiller(text[at]) && text[at] != '~' &&
                  mayBeginCommand(text, at, isJoined ? before : ""))) {
        readAt({text.substr(at), Start::Kind::Inside});
      }
    }
  }

  // As in @AJ9 and #0FSV50.
  static bool followsLetterAddress(std::string_view text, std::size_t at) {
    return at <= 3 && std::string_view("@#$!/").find(text[0]) != std::string_view::npos;
  }

  // It does in `OUTP ON VOLT 5`, `F0V5` and `CH1:VOLT 5`, but not in `SENS:VOLT` or `MAX_VOLT`.
  static bool mayBeginCommand(std::string_view text, std::size_t at, std::string_view joinedTo) {
    if (isDigit(text[at]) && isDigit(text[at - 1])) return false;
    if (std::string_view("_.-").find(text[at - 1]) != std::string_view::npos &&
        isLetter(text[at - 2]))
      return false;
    if (joinedTo.empty()) return true;
    // In `OUTP ON :VOLT 5` the colon begins a header.
    const std::size_t colon = text.rfind(':', at);
    const auto wordStart = static_cast<std::size_t>(joinedTo.data() - text.data());
    if (wordStart > 0 && isFiller(text[colon - 1]) && isFiller(text[wordStart - 1])) return true;
    return isDigit(joinedTo.back()) && !isKnownWord(toUpper(joinedTo)) &&
           (wordStart == 0 || text[wordStart - 1] != ':');
  }

  struct Found {
    Match match;
    SettingWrite write;
  };

  [[nodiscard]] std::vector<Found> findAt(const Start& start) const {
    std::vector<Found> found;
    for (const CommandLimit* limit : headers_) {
      for (const Match& match : limit->setting.matchesAt(start.text)) {
        if (start.kind == Start::Kind::Deeper && !match.isSure) continue;
        for (const Reading& reading : readingsOf(start.text.substr(match.end), match.channel,
                                                 start.kind == Start::Kind::Addressed)) {
          if (isForChannel(match, reading))
            found.push_back({match, writeOf(limit, start, match, reading)});
        }
      }
    }
    return found;
  }

  [[nodiscard]] SettingWrite writeOf(const CommandLimit* limit, const Start& start,
                                     const Match& match, const Reading& reading) const {
    SettingWrite write{.limit = limit, .command = abbreviate(command_)};
    write.isSure = match.isSure && start.kind != Start::Kind::Inside &&
                   (start.kind == Start::Kind::Plain || !reading.values.empty());
    // In `FORM:ELEM VOLT,5` the name is itself an argument.
    if (start.kind == Start::Kind::Inside && reading.values.starts_with(',')) return write;
    for (const std::string_view value : splitArguments(reading.values))
      write.arguments.emplace_back(value);
    return write;
  }

  // A command that has a limit of its own isn't taken for one that it merely resembles.
  void readAt(const Start& start) {
    const std::vector<Found> found = findAt(start);
    for (const Found& one : found) {
      const auto fitsBetter = [&one](const Found& other) {
        return other.write.limit != one.write.limit && other.match.isSure &&
               !other.write.arguments.empty() && !other.write.arguments[0].empty() &&
               (other.match.end > one.match.end ||
                (other.match.end == one.match.end && !one.match.isSure));
      };
      if (std::none_of(found.begin(), found.end(), fitsBetter)) writes.push_back(one.write);
    }
  }

  std::vector<const CommandLimit*> headers_;
  std::string_view command_;
  std::string path_;  // the whole header of the command before
};

// As in SOURce:<function>, smuX.source.levelY and xxPAnn.
bool holdsPlaceholder(std::string_view name) {
  if (name.starts_with('<') && !name.starts_with("<n>")) return true;
  if (name.find(":<") != std::string_view::npos || name.starts_with("xx")) return true;
  if (name.size() > 2 && name.ends_with("nn") && isUpper(name[name.size() - 3]) &&
      name.find(':') == std::string_view::npos)
    return true;
  const auto parts = split(name, ".");
  return parts.size() > 1 && std::any_of(parts.begin(), parts.end(), [](std::string_view part) {
           return part.size() > 1 && (part.back() == 'X' || part.back() == 'Y') &&
                  std::all_of(part.begin(), part.end() - 1, isLower);
         });
}

class LineSyntax final : public CommandSyntax {
 public:
  [[nodiscard]] std::vector<SettingWrite> writesIn(
      std::string_view line, std::span<const CommandLimit> limits) const override {
    std::vector<SettingWrite> writes = LineReader(line, limits).writes;
    // To the reader a control character is a space. An instrument may drop it, or end a command
    // there.
    for (const std::string_view replacement : {"", ";"}) {
      std::string cleaned;
      for (const char& c : line) cleaned += isControl(c) ? replacement : std::string_view(&c, 1);
      if (cleaned == line) break;
      for (SettingWrite& write : LineReader(cleaned, limits).writes) {
        // A header that is cut off from its value sets nothing.
        write.isSure = false;
        write.command = abbreviate(line);
        writes.push_back(std::move(write));
      }
    }
    return writes;
  }

  [[nodiscard]] Flaw flawOf(const CommandLimit& limit, std::string_view node) const override {
    std::string_view name = limit.setting.written();
    if (holdsPlaceholder(name))
      return {"it holds a manual's placeholder",
              "write it as the instrument gets it, with a limit for each name"};
    if (name.starts_with(':')) name.remove_prefix(1);
    if (name.size() <= node.size() + 1 || !toUpper(name).starts_with(toUpper(node) + ':') ||
        isKnownWord(toUpper(node)))
      return {};
    return {"it begins with the node's name, which the instrument doesn't get",
            fmt::format("write {}; if the instrument's own command begins so, write {}",
                        quote(name.substr(node.size() + 1)),
                        quote(fmt::format("[{}:]{}", node, name.substr(node.size() + 1))))};
  }
};

}  // namespace

SyntaxPointer lineSyntax() { return std::make_shared<LineSyntax>(); }

}  // namespace tactus::drivers
