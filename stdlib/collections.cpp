#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "base/text/strings.hpp"
#include "base/text/utf8.hpp"
#include "stdlib/topics.hpp"
#include "vm/values/display.hpp"
#include "vm/values/equality.hpp"

namespace tactus {
namespace {

using Values = std::vector<Value>;

std::size_t lengthOf(const Call& call, Value value) {
  if (value.isList()) return value.list().size();
  if (value.isText()) return utf8::length(value.text().view());
  if (!value.isMap()) call.refuseArgument(0, "a list, a map or text");
  return value.map().size();
}

Value keyArgument(const Call& call, std::size_t index) {
  if (!Map::isKey(call.arguments()[index])) call.refuseArgument(index, "text or a number");
  return call.arguments()[index];
}

std::size_t indexArgument(const Call& call, std::size_t argument, std::size_t end) {
  const double index = call.arguments()[argument].number();
  if (end == 0) call.refuseArgument(0, "a list with something in it");
  if (!isWhole(index) || index < 0 || index >= static_cast<double>(end)) {
    call.refuseArgument(argument, fmt::format("an index from 0 to {}", end - 1));
  }
  return static_cast<std::size_t>(index);
}

Value takeOut(List& list, std::size_t index) {
  const Value item = list[index];
  list.erase(index);
  return item;
}

// What is shared in the original, cycles included, is shared in the copy.
Value deepCopy(Heap& heap, Value original) {
  if (!original.isList() && !original.isMap()) return original;
  std::unordered_map<std::uint64_t, Value> copies;
  Values unfilled;
  const auto copyOf = [&](Value value) {
    if (!value.isList() && !value.isMap()) return value;
    const auto [entry, isNew] = copies.try_emplace(value.bits());
    if (isNew) {
      entry->second = value.isList() ? heap.list(Values(value.list().size())) : heap.map();
      unfilled.push_back(value);
    }
    return entry->second;
  };
  const Value result = copyOf(original);
  while (!unfilled.empty()) {
    const Value from = unfilled.back();
    unfilled.pop_back();
    const Value to = copyOf(from);
    if (from.isList()) {
      std::transform(from.list().items().begin(), from.list().items().end(),
                     to.list().items().begin(), copyOf);
    } else {
      from.map().forEach([&](Value key, Value value) { heap.set(to.map(), key, copyOf(value)); });
    }
  }
  return result;
}

double find(const Call& call, Value within, Value wanted) {
  if (within.isText()) {
    if (!wanted.isText()) call.refuseArgument(1, "text");
    const std::string_view text = within.text().view();
    const std::size_t at = text.find(wanted.text().view());
    return at == std::string_view::npos ? -1
                                        : static_cast<double>(utf8::length(text.substr(0, at)));
  }
  if (!within.isList()) call.refuseArgument(0, "a list or text");
  const auto items = within.list().items();
  const auto found = std::find_if(items.begin(), items.end(),
                                  [&](Value item) { return equalValues(item, wanted); });
  return found == items.end() ? -1 : static_cast<double>(found - items.begin());
}

Value slice(Call& call, Value whole, std::int64_t from, std::optional<std::int64_t> to) {
  if (!whole.isList() && !whole.isText()) call.refuseArgument(0, "a list or text");
  const auto size = static_cast<std::int64_t>(lengthOf(call, whole));
  const auto position = [size](std::int64_t index) {
    return std::clamp<std::int64_t>(index < 0 ? size + index : index, 0, size);
  };
  const std::int64_t begin = position(from);
  const std::int64_t end = std::max(begin, position(to.value_or(size)));
  if (whole.isList()) {
    const auto items = whole.list().items();
    return call.heap().list({items.begin() + begin, items.begin() + end});
  }
  const std::string_view text = whole.text().view();
  return call.heap().text(
      text.substr(0, utf8::offsetOf(text, end)).substr(utf8::offsetOf(text, begin)),
      whole.text().holdsNonFinite());
}

Values column(const Call& call, const List& rows, Value key) {
  Values cells;
  cells.reserve(rows.size());
  for (const Value row : rows.items()) {
    Value cell;
    if (row.isMap()) cell = row.map().get(key);
    const double index = key.number();
    if (row.isList() && isWhole(index) && index >= 0 &&
        index < static_cast<double>(row.list().size())) {
      cell = row.list()[static_cast<std::size_t>(index)];
    }
    if (cell.isUnset()) {
      throw ScriptError(fmt::format("{}: row {} has no column {}: it is {}", call.name(),
                                    cells.size(), display(key), describe(row)));
    }
    cells.push_back(cell);
  }
  return cells;
}

Values sorted(Call& call, const List& list, std::optional<Value> by) {
  const auto items = list.items();
  Values keys = by ? column(call, list, keyArgument(call, 1)) : Values(items.begin(), items.end());
  const bool texts = !keys.empty() && keys[0].isText();
  if (!std::all_of(keys.begin(), keys.end(),
                   [texts](Value key) { return texts ? key.isText() : key.isNumber(); })) {
    call.refuseArgument(0, "only numbers or only texts to sort by");
  }
  const auto precedes = [texts](Value a, Value b) {
    if (texts) return a.text().view() < b.text().view();
    return a.number() < b.number() || (std::isnan(b.number()) && !std::isnan(a.number()));
  };
  if (!by) {
    std::stable_sort(keys.begin(), keys.end(), precedes);
    return keys;
  }
  std::vector<std::size_t> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t i, std::size_t j) { return precedes(keys[i], keys[j]); });
  Values result;
  result.reserve(order.size());
  for (const std::size_t index : order) result.push_back(items[index]);
  return result;
}

std::string_view typeOf(Value value) {
  if (value.isNumber()) return "number";
  if (value.isText()) return "text";
  return value.isList() ? "list" : "map";
}

void addListChanges(Builtins& builtins) {
  builtins.add("LIST(n [, value])", "A list of n copies of the value, by default 0.",
               [](Call& call, std::size_t count, std::optional<Value> value) {
                 const Value made = call.heap().repeated(count, value.value_or(Value(0.0)));
                 // Otherwise LIST(3, []) would hold the same list three times.
                 if (value && value->isObject()) {
                   for (Value& item : made.list().items()) item = deepCopy(call.heap(), item);
                 }
                 return made;
               });
  builtins
      .add("APPEND(list, value)", "Adds the value at the end, and gives the list.",
           [](Call& call, List& list, Value value) {
             call.heap().append(list, value);
             return Value(&list);
           })
      .quick()
      .is(Shortcut::Append);
  builtins.add("INSERT(list, index, value)",
               "Adds the value so that it has this index, and gives the list.",
               [](Call& call, List& list, Value, Value value) {
                 call.heap().insert(list, indexArgument(call, 1, list.size() + 1), value);
                 return Value(&list);
               });
  builtins
      .add("POP(list)", "Takes the last item out, and gives it.",
           [](Call& call, List& list) {
             if (list.size() == 0) call.refuseArgument(0, "a list with something in it");
             return takeOut(list, list.size() - 1);
           })
      .quick();
  builtins.add(
      "REMOVE(from, key)",
      "Takes an item out of a list by its index, or out of a map by its key, and gives it.",
      [](Call& call, Value from, Value) {
        if (from.isList()) return takeOut(from.list(), indexArgument(call, 1, from.list().size()));
        if (!from.isMap()) call.refuseArgument(0, "a list or a map");
        const Value removed = from.map().erase(keyArgument(call, 1));
        if (removed.isUnset()) call.refuseArgument(1, "a key that the map has");
        return removed;
      });
}

void addMapAccess(Builtins& builtins) {
  builtins.add("KEYS(map)", "The keys, in the order in which they were added.", [](const Map& map) {
    Values keys;
    map.forEach([&keys](Value key, Value) { keys.push_back(key); });
    return keys;
  });
  builtins.add("VALUES(map)", "The values, in the order of their keys.", [](const Map& map) {
    Values values;
    map.forEach([&values](Value, Value value) { values.push_back(value); });
    return values;
  });
  builtins
      .add("HAS(map, key)", "Whether the map has the key.",
           [](Call& call, const Map& map, Value) {
             return !map.get(keyArgument(call, 1)).isUnset();
           })
      .quick()
      .is(Shortcut::Has);
  builtins
      .add("LOOKUP(map, key, default)", "The key's value, or the default if there is none.",
           [](Call& call, const Map& map, Value, Value otherwise) {
             const Value found = map.get(keyArgument(call, 1));
             return found.isUnset() ? otherwise : found;
           })
      .quick()
      .is(Shortcut::Lookup);
}

}  // namespace

void addCollections(Builtins& builtins) {
  builtins.beginPlainTopic("Lists and maps");
  builtins
      .add("LEN(value)", "The number of items of a list or map, or of characters of a text.",
           [](Call& call, Value value) { return lengthOf(call, value); })
      .quick()
      .is(Shortcut::Length);
  builtins
      .add("TYPE(value)", R"(`"number"`, `"text"`, `"list"` or `"map"`.)",
           [](Value value) { return typeOf(value); })
      .quick();
  addListChanges(builtins);
  builtins.add("COPY(value)", "A copy that shares nothing with the original, at any depth.",
               [](Call& call, Value value) { return deepCopy(call.heap(), value); });
  builtins.add("SLICE(whole, from [, to])",
               "The part of a list or text from one index up to, but without, another. Negative "
               "ones count from the end.",
               [](Call& call, Value whole, std::int64_t from, std::optional<std::int64_t> to) {
                 return slice(call, whole, from, to);
               });
  builtins.add("CONCAT(list, more...)", "A new list with the items of all the lists.",
               [](Call& call, const List&, Rest) {
                 Values items;
                 for (std::size_t index = 0; index < call.arguments().size(); ++index) {
                   const auto more = detail::fromArgument<List>(call, index).items();
                   Heap::checkItems(static_cast<double>(items.size() + more.size()));
                   items.insert(items.end(), more.begin(), more.end());
                 }
                 return items;
               });
  builtins.add("REVERSE(list)", "A new list in the opposite order.",
               [](const List& list) { return Values(list.items().rbegin(), list.items().rend()); });
  builtins.add("SORT(list [, key])",
               "A new list in rising order, NaN last. With a key, sorts rows by that column; ties "
               "keep their order.",
               [](Call& call, const List& list, std::optional<Value> key) {
                 return sorted(call, list, key);
               });
  builtins.add("FIND(within, value)",
               "The first index of a value in a list, or of a text in a text; -1 if there is none.",
               [](Call& call, Value within, Value value) { return find(call, within, value); });
  builtins.add(
      "CONTAINS(within, value)", "Whether `FIND` would find it.",
      [](Call& call, Value within, Value value) { return find(call, within, value) >= 0; });
  builtins.add(
      "COLUMN(rows, key)", "The value under this key or index in each row.",
      [](Call& call, const List& rows, Value) { return column(call, rows, keyArgument(call, 1)); });
  addMapAccess(builtins);
}

}  // namespace tactus
