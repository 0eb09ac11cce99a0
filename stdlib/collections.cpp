#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "base/text/strings.hpp"
#include "base/text/utf8.hpp"
#include "stdlib/topics.hpp"
#include "vm/values/display.hpp"
#include "vm/values/equality.hpp"

namespace tactus::stdlib {
namespace {

using Values = std::vector<vm::Value>;

std::size_t lengthOf(const vm::Call& call, vm::Value value) {
  if (value.isList()) return value.list().size();
  if (value.isText()) return utf8::length(value.text().view());
  if (!value.isMap()) call.refuseArgument(0, "a list, a map or text");
  return value.map().size();
}

vm::Value keyArgument(const vm::Call& call, std::size_t index) {
  if (!vm::Map::isKey(call.arguments()[index])) call.refuseArgument(index, "text or a number");
  return call.arguments()[index];
}

std::size_t indexArgument(const vm::Call& call, std::size_t argument, std::size_t end) {
  const double index = call.arguments()[argument].number();
  if (end == 0) call.refuseArgument(0, "a list with something in it");
  if (!isWhole(index) || index < 0 || index >= static_cast<double>(end)) {
    call.refuseArgument(argument, fmt::format("an index from 0 to {}", end - 1));
  }
  return static_cast<std::size_t>(index);
}

vm::Value takeOut(vm::List& list, std::size_t index) {
  const vm::Value item = list[index];
  list.erase(index);
  return item;
}

// What is shared in the original, cycles included, is shared in the copy.
vm::Value deepCopy(vm::Heap& heap, vm::Value original) {
  if (!original.isList() && !original.isMap()) return original;
  std::unordered_map<std::uint64_t, vm::Value> copies;
  Values unfilled;
  const auto copyOf = [&](vm::Value value) {
    if (!value.isList() && !value.isMap()) return value;
    const auto [entry, isNew] = copies.try_emplace(value.bits());
    if (isNew) {
      entry->second = value.isList() ? heap.list(Values(value.list().size())) : heap.map();
      unfilled.push_back(value);
    }
    return entry->second;
  };
  const vm::Value result = copyOf(original);
  while (!unfilled.empty()) {
    const vm::Value from = unfilled.back();
    unfilled.pop_back();
    const vm::Value to = copyOf(from);
    if (from.isList()) {
      std::transform(from.list().items().begin(), from.list().items().end(),
                     to.list().items().begin(), copyOf);
    } else {
      from.map().forEach(
          [&](vm::Value key, vm::Value value) { heap.set(to.map(), key, copyOf(value)); });
    }
  }
  return result;
}

double find(const vm::Call& call, vm::Value within, vm::Value wanted) {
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
                                  [&](vm::Value item) { return vm::equalValues(item, wanted); });
  return found == items.end() ? -1 : static_cast<double>(found - items.begin());
}

vm::Value slice(vm::Call& call, vm::Value whole, std::int64_t from,
                std::optional<std::int64_t> to) {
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

Values column(const vm::Call& call, const vm::List& rows, vm::Value key) {
  Values cells;
  cells.reserve(rows.size());
  for (const vm::Value row : rows.items()) {
    vm::Value cell;
    if (row.isMap()) cell = row.map().get(key);
    const double index = key.number();
    if (row.isList() && isWhole(index) && index >= 0 &&
        index < static_cast<double>(row.list().size())) {
      cell = row.list()[static_cast<std::size_t>(index)];
    }
    if (cell.isUnset()) {
      throw ScriptError(fmt::format("{}: row {} has no column {}: it is {}", call.name(),
                                    cells.size(), vm::display(key), vm::describe(row)));
    }
    cells.push_back(cell);
  }
  return cells;
}

Values sorted(vm::Call& call, const vm::List& list, std::optional<vm::Value> by) {
  const auto items = list.items();
  Values keys = by ? column(call, list, keyArgument(call, 1)) : Values(items.begin(), items.end());
  const bool texts = !keys.empty() && keys[0].isText();
  if (!std::all_of(keys.begin(), keys.end(),
                   [texts](vm::Value key) { return texts ? key.isText() : key.isNumber(); })) {
    call.refuseArgument(0, "only numbers or only texts to sort by");
  }
  const auto precedes = [texts](vm::Value a, vm::Value b) {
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

std::string_view typeOf(vm::Value value) {
  if (value.isNumber()) return "number";
  if (value.isText()) return "text";
  return value.isList() ? "list" : "map";
}

void addListChanges(vm::Builtins& builtins) {
  builtins.add("LIST(n [, value])", "A list of n copies of the value, by default 0.",
               [](vm::Call& call, std::size_t count, std::optional<vm::Value> value) {
                 const vm::Value made = call.heap().repeated(count, value.value_or(vm::Value(0.0)));
                 // Otherwise LIST(3, []) would hold the same list three times.
                 if (value && value->isObject()) {
                   for (vm::Value& item : made.list().items()) item = deepCopy(call.heap(), item);
                 }
                 return made;
               });
  builtins
      .add("APPEND(list, value)", "Adds the value at the end, and gives the list.",
           [](vm::Call& call, vm::List& list, vm::Value value) {
             call.heap().append(list, value);
             return vm::Value(&list);
           })
      .quick()
      .is(vm::Shortcut::Append);
  builtins.add("INSERT(list, index, value)",
               "Adds the value so that it has this index, and gives the list.",
               [](vm::Call& call, vm::List& list, vm::Value, vm::Value value) {
                 call.heap().insert(list, indexArgument(call, 1, list.size() + 1), value);
                 return vm::Value(&list);
               });
  builtins
      .add("POP(list)", "Takes the last item out, and gives it.",
           [](vm::Call& call, vm::List& list) {
             if (list.size() == 0) call.refuseArgument(0, "a list with something in it");
             return takeOut(list, list.size() - 1);
           })
      .quick();
  builtins.add(
      "REMOVE(from, key)",
      "Takes an item out of a list by its index, or out of a map by its key, and gives it.",
      [](vm::Call& call, vm::Value from, vm::Value) {
        if (from.isList()) return takeOut(from.list(), indexArgument(call, 1, from.list().size()));
        if (!from.isMap()) call.refuseArgument(0, "a list or a map");
        const vm::Value removed = from.map().erase(keyArgument(call, 1));
        if (removed.isUnset()) call.refuseArgument(1, "a key that the map has");
        return removed;
      });
}

void addMapAccess(vm::Builtins& builtins) {
  builtins.add("KEYS(map)", "The keys, in the order in which they were added.",
               [](const vm::Map& map) {
                 Values keys;
                 map.forEach([&keys](vm::Value key, vm::Value) { keys.push_back(key); });
                 return keys;
               });
  builtins.add("VALUES(map)", "The values, in the order of their keys.", [](const vm::Map& map) {
    Values values;
    map.forEach([&values](vm::Value, vm::Value value) { values.push_back(value); });
    return values;
  });
  builtins
      .add("HAS(map, key)", "Whether the map has the key.",
           [](vm::Call& call, const vm::Map& map, vm::Value) {
             return !map.get(keyArgument(call, 1)).isUnset();
           })
      .quick()
      .is(vm::Shortcut::Has);
  builtins
      .add("LOOKUP(map, key, default)", "The key's value, or the default if there is none.",
           [](vm::Call& call, const vm::Map& map, vm::Value, vm::Value otherwise) {
             const vm::Value found = map.get(keyArgument(call, 1));
             return found.isUnset() ? otherwise : found;
           })
      .quick()
      .is(vm::Shortcut::Lookup);
}

}  // namespace

void addCollections(vm::Builtins& builtins) {
  builtins.beginPlainTopic("Lists and maps");
  builtins
      .add("LEN(value)", "The number of items of a list or map, or of characters of a text.",
           [](vm::Call& call, vm::Value value) { return lengthOf(call, value); })
      .quick()
      .is(vm::Shortcut::Length);
  builtins
      .add("TYPE(value)", R"(`"number"`, `"text"`, `"list"` or `"map"`.)",
           [](vm::Value value) { return typeOf(value); })
      .quick();
  addListChanges(builtins);
  builtins.add("COPY(value)", "A copy that shares nothing with the original, at any depth.",
               [](vm::Call& call, vm::Value value) { return deepCopy(call.heap(), value); });
  builtins.add("SLICE(whole, from [, to])",
               "The part of a list or text from one index up to, but without, another. Negative "
               "ones count from the end.",
               [](vm::Call& call, vm::Value whole, std::int64_t from,
                  std::optional<std::int64_t> to) { return slice(call, whole, from, to); });
  builtins.add("CONCAT(list, more...)", "A new list with the items of all the lists.",
               [](vm::Call& call, const vm::List&, vm::Rest) {
                 Values items;
                 for (std::size_t index = 0; index < call.arguments().size(); ++index) {
                   const auto more = vm::detail::fromArgument<vm::List>(call, index).items();
                   vm::Heap::checkItems(static_cast<double>(items.size() + more.size()));
                   items.insert(items.end(), more.begin(), more.end());
                 }
                 return items;
               });
  builtins.add("REVERSE(list)", "A new list in the opposite order.", [](const vm::List& list) {
    return Values(list.items().rbegin(), list.items().rend());
  });
  builtins.add("SORT(list [, key])",
               "A new list in rising order, NaN last. With a key, sorts rows by that column; ties "
               "keep their order.",
               [](vm::Call& call, const vm::List& list, std::optional<vm::Value> key) {
                 return sorted(call, list, key);
               });
  builtins.add(
      "FIND(within, value)",
      "The first index of a value in a list, or of a text in a text; -1 if there is none.",
      [](vm::Call& call, vm::Value within, vm::Value value) { return find(call, within, value); });
  builtins.add("CONTAINS(within, value)", "Whether `FIND` would find it.",
               [](vm::Call& call, vm::Value within, vm::Value value) {
                 return find(call, within, value) >= 0;
               });
  builtins.add("COLUMN(rows, key)", "The value under this key or index in each row.",
               [](vm::Call& call, const vm::List& rows, vm::Value) {
                 return column(call, rows, keyArgument(call, 1));
               });
  addMapAccess(builtins);
}

}  // namespace tactus::stdlib
