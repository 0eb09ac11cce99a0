#include "vm/values/setting_value.hpp"

#include "vm/values/heap.hpp"

namespace tactus::vm {

Value settingValue(Heap& heap, const Setting& setting) {
  if (setting.kind == Setting::Kind::Text) return heap.text(setting.text);
  if (setting.kind != Setting::Kind::List && setting.kind != Setting::Kind::Group)
    return Value(setting.number);
  const Value container = setting.kind == Setting::Kind::List ? heap.list() : heap.map();
  for (const Setting& child : setting.children) {
    const Value value = settingValue(heap, child);
    if (container.isList()) {
      heap.append(container.list(), value);
    } else {
      heap.set(container.map(), heap.text(child.name), value);
    }
  }
  return container;
}

}  // namespace tactus::vm
