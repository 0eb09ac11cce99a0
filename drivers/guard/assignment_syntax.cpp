#include "drivers/guard/assignment_syntax.hpp"

#include <algorithm>

#include "base/scpi/commands.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::drivers {
namespace {

using Path = std::vector<std::string>;

// Reads `a.b["c"][1]`, and leaves `rest` behind it.
Path takePath(std::string_view& rest) {
  Path path;
  for (std::string_view next = rest;;) {
    std::size_t size = wordLength(next);
    path.push_back(toLower(next.substr(0, size)));
    rest = next.substr(size);
    next = withoutFiller(rest);
    for (; next.starts_with('[') && (size = next.find(']')) != std::string_view::npos;
         next = withoutFiller(rest)) {
      std::string key = toLower(withoutFiller(next.substr(1, size - 1)));
      std::erase_if(key, [](char c) { return c == '"' || c == '\''; });
      path.push_back(std::move(key));
      rest = next.substr(size + 1);
    }
    if (!next.starts_with('.')) return path;
    next = withoutFiller(next.substr(1));
    if (wordLength(next) == 0) return path;
  }
}

// A name without a number stands for each of its channels.
bool isSameName(std::string_view wanted, std::string_view found) {
  return found == wanted || splitSuffix(found).first == wanted;
}

// The number, if the statement ends behind it. Otherwise all that could belong to the value.
std::string_view valueIn(std::string_view text) {
  text = withoutFiller(text.substr(0, text.find(';')));
  const std::size_t size = decimalLength(text);
  const std::string_view next = trim(text.substr(size));
  const std::string word = toLower(next.substr(0, wordLength(next)));
  const bool isComment = next.starts_with("--") && !next.starts_with("--[");
  const bool isStatement = !word.empty() && !isDigit(word[0]) && isSpace(text[size]) &&
                           word != "and" && word != "or" && (word != next || word == "end");
  return size > 0 && (isComment || isStatement) ? text.substr(0, size) : text;
}

// What follows the path decides whether it is written to or only read.
void readWrite(std::string_view rest, SettingWrite write, std::vector<SettingWrite>& writes) {
  rest = withoutFiller(rest);
  const std::size_t equals = rest.find('=');
  const bool assigns = equals != std::string_view::npos && !rest.substr(equals).starts_with("==");
  std::string_view values;
  if (assigns && equals == 0) {
    values = valueIn(rest.substr(1));
  } else if (rest.starts_with('(')) {
    values = rest.substr(1, rest.find(')') - 1);
  } else if (assigns && (rest.starts_with("--") || rest.substr(0, equals).size() == 1 ||
                         (rest.starts_with(',') && rest.find_first_of("();") > equals))) {
    // `a, b = 1, 2` and `a += 1`; but `a <= 1` only compares.
    if (std::string_view("<>~!").find(rest[0]) != std::string_view::npos) return;
    write.doubt = "it doesn't simply assign a number";
  } else if (decimalLength(rest) > 0 || rest.starts_with('#') ||
             standsForValue(rest.substr(0, wordLength(rest)))) {
    values = valueIn(rest);
  } else {
    return;
  }
  for (const std::string_view value : splitArguments(values)) write.arguments.emplace_back(value);
  writes.push_back(std::move(write));
}

}  // namespace

bool isAssigned(const SettingName& setting) {
  std::string_view rest = setting.written();
  const Path path = takePath(rest);
  return rest.empty() && path.size() > 1 && !path[0].empty() && !isDigit(path[0][0]) &&
         setting.written().find('.') != std::string::npos && !setting.written().ends_with(".VAL");
}

// Strings hide nothing here, since such an instrument can run them.
void findAssignments(std::string_view line, const CommandLimit& limit,
                     std::vector<SettingWrite>& writes) {
  std::string_view name = limit.setting.written();
  const Path wanted = takePath(name);
  bool sawAlias = false;  // a part of the path has been given another name: `s = smua`
  for (std::string_view rest = line; !rest.empty();) {
    if (!isLetter(rest.front()) && rest.front() != '_') {
      rest.remove_prefix(1);
      continue;
    }
    Path path = takePath(rest);
    if (path.size() > 1 && path.back() == "val" && wanted.back() != "val") path.pop_back();
    sawAlias = sawAlias || (path.size() < wanted.size() &&
                            std::equal(path.begin(), path.end(), wanted.begin()));
    if (!isSameName(wanted.back(), path.back())) continue;
    const bool isWhole = path.size() >= wanted.size() &&
                         std::equal(wanted.rbegin(), wanted.rend(), path.rbegin(), isSameName);
    // A shorter path may begin with a name that an earlier line has given.
    if (isWhole || sawAlias || (path.size() > 1 && path.size() < wanted.size()))
      readWrite(rest, {.limit = &limit, .command = abbreviate(line)}, writes);
  }
}

}  // namespace tactus::drivers
