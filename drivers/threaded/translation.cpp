#include "drivers/threaded/translation.hpp"

#include <algorithm>

#include "base/scpi/commands.hpp"
#include "base/scpi/data.hpp"
#include "base/scpi/replies.hpp"
#include "base/text/encoding.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "vm/values/heap.hpp"

namespace tactus::drivers {
namespace {

using Numbers = std::vector<double>;

driver::Datum argumentFrom(std::string_view field) {
  field = trim(field);
  if (const auto number = parseHexArgument(field)) return *number;
  if (const auto number = parseDecimal(field)) return *number;
  if (const auto number = field.starts_with('#') ? parseScpiNumber(field) : std::nullopt)
    return *number;
  const bool isQuoted = field.size() >= 2 && field.starts_with('"') && field.ends_with('"');
  return std::string(isQuoted ? field.substr(1, field.size() - 2) : field);
}

// A driver gives a whole reply, so a block without a length ends with it.
Answer blockIn(std::string_view reply) {
  const auto header = firstBlockHeaderIn(reply.substr(0, reply.find('\n')));
  if (!header || header->end + header->length.value_or(0) > reply.size())
    return {Answer::Kind::Unusable, "the reply " + excerpt(reply) + " is not a block"};
  if (!header->length && reply.ends_with('\n')) reply.remove_suffix(1);
  return {Answer::Kind::Reply,
          std::string(reply.substr(header->end, header->length.value_or(reply.size())))};
}

}  // namespace

driver::Command parseCommand(std::string_view text) {
  driver::Command command{std::string(text)};
  const auto [name, fields] = splitNamedCommand(text);
  command.hasQuestionMark = name.ends_with('?');
  command.name = name.substr(0, name.size() - (command.hasQuestionMark ? 1 : 0));
  for (const std::string_view field : fields) command.arguments.push_back(argumentFrom(field));
  return command;
}

Answer answerFrom(const driver::Datum& reply, bool wantsBlock) {
  if (const auto* text = std::get_if<std::string>(&reply))
    return wantsBlock ? blockIn(*text) : Answer{Answer::Kind::Reply, *text};
  if (reply.index() == 0) return {Answer::Kind::Missing, "that has no answer"};
  if (wantsBlock)
    return {Answer::Kind::Unusable, "it gives numbers, and not a block", "use QUERY, and FIELDS"};
  const auto* numbers = std::get_if<Numbers>(&reply);
  std::string text;
  for (const double number : numbers != nullptr ? *numbers : Numbers{std::get<double>(reply)})
    text += (text.empty() ? "" : ",") + formatScpiNumber(number);
  return {Answer::Kind::Reply, text};
}

vm::Value valueOf(vm::Heap& heap, const driver::Datum& datum) {
  if (const auto* number = std::get_if<double>(&datum)) return vm::Value(*number);
  if (const auto* text = std::get_if<std::string>(&datum)) return heap.text(decodeLegacy(*text));
  return datum.index() == 0 ? vm::Value() : heap.numbers(std::get<Numbers>(datum));
}

driver::Datum datumOf(vm::Value value) {
  if (value.isNumber()) return value.number();
  if (value.isText()) return std::string(value.text().view());
  if (!value.isList()) return {};
  const std::span<const vm::Value> items = value.list().items();
  if (!std::all_of(items.begin(), items.end(), std::mem_fn(&vm::Value::isNumber))) return {};
  Numbers numbers(items.size());
  std::transform(items.begin(), items.end(), numbers.begin(), std::mem_fn(&vm::Value::number));
  return numbers;
}

}  // namespace tactus::drivers
