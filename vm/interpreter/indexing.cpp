#include "vm/interpreter/indexing.hpp"

#include <fmt/core.h>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "base/text/utf8.hpp"
#include "vm/values/display.hpp"

namespace tactus::vm {
namespace {

std::string nameOr(const Site& site, Slot slot, std::string_view otherwise) {
  const std::string name = site.nameOf(slot);
  return name.empty() ? std::string(otherwise) : name;
}

std::size_t checkedIndex(const Site& site, Slot container, Slot index, std::size_t size) {
  const double position = site.read(index).number();
  if (isWhole(position) && position >= 0 && position < static_cast<double>(size)) {
    return static_cast<std::size_t>(position);
  }
  const bool isList = site[container].isList();
  const std::string name = nameOr(site, container, isList ? "the list" : "the text");
  if (site[index].isText()) {
    site.refuse(fmt::format("only a map has a key such as {}", excerpt(site[index].text().view())),
                container);
  }
  if (!isWhole(position))
    site.refuse(fmt::format("an index of {} must be a whole number", name), index);
  const std::string indexName = site.nameOf(index);
  throw ScriptError(fmt::format("index {} is out of range: {}{} has {}", formatNumber(position),
                                indexName.empty() ? "" : site.explain(index) + ", and ", name,
                                counted(size, isList ? "item" : "character")),
                    size == 0 ? "" : fmt::format("the indices run from 0 to {}", size - 1));
}

Value checkedKey(const Site& site, Slot key) {
  if (!Map::isKey(site[key])) site.refuse("a key must be text or a number", key);
  return site[key];
}

[[noreturn]] void refuseMissingKey(const Site& site, Slot container, Value key) {
  Suggester suggester(display(key));
  std::string hint;
  site[container].map().forEach([&](Value other, Value) {
    if (other.isText() && key.isText()) {
      suggester.consider(other.text().view());
    } else if (display(other) == display(key)) {
      hint = fmt::format("its key is {}; text and numbers are different keys", describe(other));
    }
  });
  throw ScriptError(fmt::format("there is no key {}: {}",
                                key.isText() ? excerpt(key.text().view()) : display(key),
                                site.explain(container)),
                    hint.empty() ? suggester.hint() : hint);
}

}  // namespace

Value getItem(const Site& site) {
  const Instruction& code = site.instruction();
  const Value container = site[code.b];
  if (container.isList()) {
    return container.list()[checkedIndex(site, code.b, code.c, container.list().size())];
  }
  if (container.isMap()) {
    const Value found = container.map().get(checkedKey(site, code.c));
    if (found.isUnset()) refuseMissingKey(site, code.b, site[code.c]);
    return found;
  }
  if (!container.isText()) site.refuse("only lists, maps and texts have items", code.b);
  std::string_view text = container.text().view();
  text.remove_prefix(utf8::offsetOf(text, checkedIndex(site, code.b, code.c, utf8::length(text))));
  return site.heap().text(text.substr(0, utf8::offsetOf(text, 1)));
}

void setItem(const Site& site) {
  const Instruction& code = site.instruction();
  const Value container = site[code.a];
  if (container.isList()) {
    const std::size_t index = checkedIndex(site, code.a, code.b, container.list().size());
    container.list()[index] = site.read(code.c);
  } else if (container.isMap()) {
    const Value key = checkedKey(site, code.b);
    site.heap().set(container.map(), key, site.read(code.c));
  } else {
    site.refuse("only the items of lists and maps can be set", code.a);
  }
}

}  // namespace tactus::vm
