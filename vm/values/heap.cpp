#include "vm/values/heap.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <new>

#include "base/diagnostics/script_error.hpp"
#include "base/text/numbers.hpp"

namespace tactus::vm {
namespace {

constexpr std::size_t smallestStep = limits::mebibyte / 2;
// What rounding adds to a block, on average.
constexpr std::size_t blockOverhead = 8;

std::size_t doubled(std::size_t size) {
  Heap::checkItems(static_cast<double>(size + 1));
  return std::clamp<std::size_t>(2 * size, 4, limits::items);
}

}  // namespace

Heap::Heap(std::size_t limitBytes) : limit_(limitBytes), threshold_(smallestStep) {}

Heap::~Heap() {
  while (objects_ != nullptr) destroy(std::exchange(objects_, objects_->next));
}

// The count includes garbage until the next collection, which is where the limit itself applies.
// This only stops a single builtin that runs far past it.
inline void* Heap::allocate(std::size_t bytes) {
  if (bytes_ + bytes > threshold_ + limit_) refuse();
  void* memory = pool_.take(bytes);
  bytes_ += bytes + blockOverhead;
  spent_ += bytes;
  return memory;
}

inline void Heap::release(void* memory, std::size_t bytes) {
  if (memory == nullptr) return;
  pool_.giveBack(memory, bytes);
  bytes_ -= bytes + blockOverhead;
}

template <typename T>
T* Heap::adopt(T* object) {
  object->next = std::exchange(objects_, object);
  return object;
}

void Heap::checkLimit(std::size_t bytes) const {
  if (bytes > limit_) refuse();
}

void Heap::refuse() const {
  throw ScriptError(fmt::format("the script's values need more memory than the limit of {} MiB",
                                limit_ / limits::mebibyte),
                    "look for a list that grows without end, or raise memoryLimitMiB in the "
                    "configuration");
}

void Heap::checkItems(double count) {
  if (count <= static_cast<double>(limits::items)) return;
  throw ScriptError(fmt::format("{} items are more than the limit of {} for one list or map",
                                formatNumber(count), limits::items));
}

void Heap::checkTextBytes(std::size_t bytes) {
  if (bytes <= limits::textBytes) return;
  throw ScriptError(fmt::format("this text would be longer than the limit of {} MiB",
                                limits::textBytes / limits::mebibyte));
}

Value Heap::text(std::string_view content, bool holdsNonFinite) {
  checkTextBytes(content.size());
  void* memory = allocate(sizeof(Text) + content.size());
  content.copy(static_cast<char*>(memory) + sizeof(Text), content.size());
  return Value(
      adopt(new (memory) Text(static_cast<std::uint32_t>(content.size()), holdsNonFinite)));
}

Value Heap::listFor(std::size_t items) {
  checkItems(static_cast<double>(items));
  List* made = adopt(new (allocate(sizeof(List))) List());
  if (items > 0) reserve(*made, items);
  return Value(made);
}

Value Heap::list(std::span<const Value> items) {
  const Value made = listFor(items.size());
  std::copy(items.begin(), items.end(), made.list().items_);
  made.list().size_ = made.list().capacity_;
  return made;
}

Value Heap::repeated(std::size_t count, Value item) {
  const Value made = listFor(count);
  std::fill_n(made.list().items_, count, item);
  made.list().size_ = made.list().capacity_;
  return made;
}

Value Heap::numbers(std::span<const double> items) {
  const Value made = listFor(items.size());
  for (const double item : items) append(made.list(), Value(item));
  return made;
}

Value Heap::mapFor(std::size_t entries) {
  Map* made = adopt(new (allocate(sizeof(Map))) Map());
  if (entries > 0) reserve(*made, entries);
  return Value(made);
}

Value Heap::map(std::initializer_list<std::pair<std::string_view, Value>> fields) {
  const Value made = mapFor(fields.size());
  for (const auto& [key, value] : fields) add(made.map(), text(key), value);
  return made;
}

Value Heap::copy(const Map& map) {
  const Value made = mapFor(0);
  if (map.size() > 0)
    made.map().moveInto(allocate(Map::bytesFor(map.size())), map.size(), map.entries());
  return made;
}

void Heap::reserve(List& list, std::size_t capacity) {
  auto* items = static_cast<Value*>(allocate(capacity * sizeof(Value)));
  std::copy_n(list.items_, list.size_, items);
  release(std::exchange(list.items_, items), list.capacity_ * sizeof(Value));
  list.capacity_ = static_cast<std::uint32_t>(capacity);
}

void Heap::reserve(Map& map, std::size_t capacity) {
  const std::span<Map::Entry> old = map.entries();
  const std::size_t oldBytes = Map::bytesFor(map.capacity_);
  map.moveInto(allocate(Map::bytesFor(capacity)), capacity, old);
  release(old.data(), oldBytes);
}

void Heap::grow(List& list) { reserve(list, doubled(list.size())); }
void Heap::grow(Map& map) { reserve(map, doubled(map.size())); }

void Heap::insert(List& list, std::size_t index, Value item) {
  append(list, item);
  std::copy_backward(list.items_ + index, list.items_ + list.size_ - 1, list.items_ + list.size_);
  list[index] = item;
}

void Heap::set(Map& map, Value key, Value value) {
  if (Map::Entry* entry = map.find(key)) {
    entry->value = value;
  } else {
    add(map, key, value);
  }
}

void Heap::mark(std::span<const Value> roots) {
  // A work list, because a script can nest lists deeper than the C++ stack allows.
  std::vector<Value> unscanned;
  const auto reach = [&unscanned](Value value) {
    if (!value.isObject() || std::exchange(value.object().marked, true)) return;
    if (!value.isText()) unscanned.push_back(value);
  };
  for (const Value root : roots) reach(root);
  while (!unscanned.empty()) {
    const Value container = unscanned.back();
    unscanned.pop_back();
    if (container.isList()) {
      for (const Value item : container.list().items()) reach(item);
    } else {
      container.map().forEach([&reach](Value key, Value value) {
        reach(key);
        reach(value);
      });
    }
  }
}

void Heap::sweep() {
  for (Object** link = &objects_; *link != nullptr;) {
    Object* object = *link;
    if (std::exchange(object->marked, false)) {
      link = &object->next;
    } else {
      *link = object->next;
      destroy(object);
    }
  }
  // Near the limit the steps shrink, but never to nothing: clean-up code must still run.
  const std::size_t room = std::max(limit_ - std::min(limit_, bytes_), limit_ / 8);
  threshold_ = bytes_ + std::max(smallestStep, std::min(bytes_, room));
}

void Heap::destroy(Object* object) {
  switch (object->kind) {
    case Object::Kind::Text:
      release(object, sizeof(Text) + static_cast<Text*>(object)->size_);
      break;
    case Object::Kind::List:
      release(static_cast<List*>(object)->items_,
              static_cast<List*>(object)->capacity_ * sizeof(Value));
      release(object, sizeof(List));
      break;
    case Object::Kind::Map:
      release(static_cast<Map*>(object)->entries_,
              Map::bytesFor(static_cast<Map*>(object)->capacity_));
      release(object, sizeof(Map));
      break;
  }
}

}  // namespace tactus::vm
