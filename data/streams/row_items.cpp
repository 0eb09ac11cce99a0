#include "data/streams/row_items.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/diagnostics/script_error.hpp"
#include "base/text/utf8.hpp"
#include "vm/values/display.hpp"
#include "vm/values/heap.hpp"

namespace tactus::data {
namespace {

bool isFieldName(vm::Value key) {
  if (!key.isText()) return false;
  const std::string_view name = key.text().view();
  return !name.empty() && name.size() <= limits::nameBytes && name != timeField;
}

bool isStorable(vm::Value value) {
  if (!value.isList()) return !value.isMap();
  const std::span<const vm::Value> items = value.list().items();
  return std::all_of(items.begin(), items.end(), [](vm::Value item) { return item.isNumber(); });
}

// A number in a list is its own bits, so the list can be written as it lies.
std::string_view bytesOf(vm::Value value) {
  if (value.isText()) return value.text().view();
  return {reinterpret_cast<const char*>(value.list().items().data()),
          value.list().size() * sizeof(vm::Value)};
}

void restoreExact(Item& item, const std::vector<ExactField>& exact, std::size_t likelyPlace) {
  const auto isIt = [&item](const ExactField& field) { return field.name == item.name; };
  const auto found = likelyPlace < exact.size() && isIt(exact[likelyPlace])
                         ? exact.begin() + static_cast<std::ptrdiff_t>(likelyPlace)
                         : std::find_if(exact.begin(), exact.end(), isIt);
  if (found == exact.end()) return;
  const Item original{item.name, found->type, found->bits};
  if (vm::Value(original.number()).bits() == item.bits) item = original;
}

}  // namespace

void checkRow(const vm::Map& fields) {
  if (fields.size() > limits::fields)
    throw ScriptError(fmt::format("a row has more fields than the limit of {}", limits::fields),
                      "put the numbers into a list");
  std::size_t bytes = 0;
  fields.forEach([&bytes](vm::Value key, vm::Value value) {
    if (!isFieldName(key)) {
      throw ScriptError(
          fmt::format("{} can't name a field", vm::describe(key)),
          vm::display(key) == timeField
              ? "every row has its time_ns; to set that, give RECORD a third argument"
              : fmt::format("a field's name is text, of 1 to {} bytes", limits::nameBytes));
    }
    if (value.isNumber()) return;
    if (!isStorable(value)) {
      throw ScriptError(
          fmt::format("a field holds a number, text or a list of numbers, but {} is {}",
                      key.text().view(), vm::describe(value)));
    }
    bytes += bytesOf(value).size();
  });
  if (bytes > limits::rowBytes)
    throw ScriptError(fmt::format("a row is larger than the limit of {} MiB",
                                  limits::rowBytes / limits::mebibyte));
}

vm::Value copyRow(vm::Heap& heap, const vm::Map& fields) {
  const vm::Value copy = heap.copy(fields);
  for (vm::Map::Entry& entry : copy.map().entries()) {
    if (entry.value.isList()) entry.value = heap.list(entry.value.list().items());
  }
  return copy;
}

RowProblem toItems(const Row& row, std::vector<Item>& items,
                   std::forward_list<std::string>& texts) {
  RowProblem problem;
  items.clear();
  row.fields.map().forEach([&](vm::Value key, vm::Value value) {
    Item& item = items.emplace_back();
    if (isFieldName(key)) {
      item.name = key.text().view();
    } else {
      item.name = texts.emplace_front(fmt::format("[{}]", abbreviate(vm::display(key))));
      problem.message =
          fmt::format("{} can't name a field, so it is stored as {}", vm::describe(key), item.name);
    }
    if (value.isNumber()) {
      item.bits = value.bits();
      if (!row.exact.empty()) restoreExact(item, row.exact, items.size() - 1);
    } else if (isStorable(value)) {
      item.type = value.isText() ? Field::Type::Text : Field::Type::List;
      item.bytes = bytesOf(value);
    } else {
      item.type = Field::Type::Text;
      try {
        item.bytes = texts.emplace_front(vm::display(value));
        problem.message = fmt::format("the field {} is {}, so it is stored as text", item.name,
                                      vm::describe(value));
      } catch (const ScriptError& error) {
        problem.message = fmt::format("the field {} can't be stored: {}", item.name, error.what());
        problem.losesField = true;
      }
    }
  });
  return problem;
}

}  // namespace tactus::data
