#include "host/dry_run/command_tally.hpp"

#include <fmt/core.h>

#include <cmath>

#include "base/scpi/commands.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/units/quantity.hpp"

namespace tactus::host {
namespace {

constexpr std::size_t mostWords = 6;
constexpr std::size_t mostArguments = 8;
constexpr std::size_t mostHeaders = 10'000;

}  // namespace

void CommandTally::note(std::string_view written, Argument& argument) {
  const auto number = parseQuantity(written, Prefixes::Scpi);
  if (!number || std::isnan(*number)) {
    if (argument.words.size() <= mostWords) argument.words.insert(abbreviate(written, 24));
    return;
  }
  argument.extremes.insert(*number);
  if (argument.extremes.size() > 2) argument.extremes.erase(std::next(argument.extremes.begin()));
}

void CommandTally::add(std::string_view name, std::string_view line) {
  auto found = nodes_.find(name);
  Node& node = (found != nodes_.end() ? found : nodes_.emplace(name, Node()).first)->second;
  if (node.lastAsked != nullptr && line == node.lastQuestion) {
    ++node.questions;
    ++node.lastAsked->count;
    return;
  }
  for (const ScpiCommand& command : splitCommands(line)) {
    ++(command.isQuestion ? node.questions : node.commands);
    const char* mark = command.isQuestion ? "?" : "";
    const std::string key = canonicalHeader(command.words) + mark;
    const bool hasRoom = node.headers.size() < mostHeaders || node.headers.contains(key);
    Header& header = node.headers[hasRoom ? key : "~"];
    if (header.count++ == 0) header.written = hasRoom ? join(command.words, ":") + mark : "others";
    if (command.isQuestion && command.text == line) {
      node.lastQuestion = line;
      node.lastAsked = &header;
    }
    if (command.arguments.empty()) continue;
    const std::vector<std::string_view> arguments = splitArguments(command.arguments);
    for (std::size_t index = 0; index < arguments.size(); ++index) {
      const std::size_t column = std::min(index, mostArguments - 1);
      if (column == header.arguments.size()) header.arguments.emplace_back();
      note(arguments[index], header.arguments[column]);
    }
  }
}

std::string CommandTally::describe(const Argument& argument) {
  std::vector<std::string> numbers;
  numbers.reserve(argument.extremes.size());
  for (const double number : argument.extremes) numbers.push_back(formatNumber(number));
  std::vector<std::string> parts(argument.words.begin(), argument.words.end());
  if (parts.size() > mostWords) parts.back() = "…";
  if (!numbers.empty()) parts.insert(parts.begin(), join(numbers, " to "));
  return join(parts, " or ");
}

std::string CommandTally::describe() const {
  std::string text;
  for (const auto& [name, node] : nodes_) {
    text += fmt::format("{}: {}, {}\n", name, counted(node.commands, "command"),
                        counted(node.questions, "question"));
    for (const auto& [key, header] : node.headers) {
      std::vector<std::string> arguments;
      arguments.reserve(header.arguments.size());
      for (const Argument& argument : header.arguments) arguments.push_back(describe(argument));
      text += fmt::format("{:9} × {}{}{}\n", header.count, header.written,
                          arguments.empty() ? "" : " ", join(arguments, ", "));
    }
  }
  return text;
}

}  // namespace tactus::host
