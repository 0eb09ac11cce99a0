#include "vm/heap.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <new>

#include "vm/script_error.hpp"
#include "vm/text/numbers.hpp"

namespace tactus {
namespace {

constexpr std::size_t smallestStep = limits::mebibyte / 2;
// What malloc adds to a block.
constexpr std::size_t blockOverhead = 16;

}  // namespace

Heap::Heap(std::size_t limitBytes) : limit_(limitBytes), threshold_(smallestStep) {}

Heap::~Heap() {
  while (objects_ != nullptr) destroy(std::exchange(objects_, objects_->next));
}

template <typename T>
T* Heap::adopt(T* object) {
  object->next = std::exchange(objects_, object);
  account(bytesOf(*object));
  return object;
}

// The count includes garbage until the next collection, which is where the limit itself applies.
// This only stops a single builtin that runs far past it.
void Heap::account(std::size_t addedBytes) {
  bytes_ += addedBytes;
  if (bytes_ > threshold_ + limit_) refuse();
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
  void* memory = ::operator new(sizeof(Text) + content.size());
  content.copy(static_cast<char*>(memory) + sizeof(Text), content.size());
  return Value(
      adopt(new (memory) Text(static_cast<std::uint32_t>(content.size()), holdsNonFinite)));
}

Value Heap::list(std::vector<Value> items) {
  checkItems(static_cast<double>(items.size()));
  return Value(adopt(new List(std::move(items))));
}

Value Heap::numbers(std::span<const double> items) {
  return list(std::vector<Value>(items.begin(), items.end()));
}

Value Heap::map(std::initializer_list<std::pair<std::string_view, Value>> fields) {
  Map* made = adopt(new Map());
  for (const auto& [key, value] : fields) set(*made, text(key), value);
  return Value(made);
}

void Heap::insert(List& list, std::size_t index, Value item) {
  checkItems(static_cast<double>(list.size() + 1));
  const std::size_t before = list.items_.capacity();
  list.items_.insert(list.items_.begin() + static_cast<std::ptrdiff_t>(index), item);
  account((list.items_.capacity() - before) * sizeof(Value));
}

void Heap::set(Map& map, Value key, Value value) {
  if (map.size() == limits::items && map.get(key).isUnset()) checkItems(limits::items + 1);
  const std::size_t before = map.bytes();
  map.set(key, value);
  account(map.bytes() - before);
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
  bytes_ = 0;
  for (Object** link = &objects_; *link != nullptr;) {
    Object* object = *link;
    if (std::exchange(object->marked, false)) {
      bytes_ += bytesOf(*object);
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

std::size_t Heap::bytesOf(const Object& object) {
  switch (object.kind) {
    case Object::Kind::Text:
      return blockOverhead + sizeof(Text) + static_cast<const Text&>(object).view().size();
    case Object::Kind::List:
      return (2 * blockOverhead) + sizeof(List) +
             (static_cast<const List&>(object).items_.capacity() * sizeof(Value));
    case Object::Kind::Map:
      return (2 * blockOverhead) + static_cast<const Map&>(object).bytes();
  }
  return 0;
}

void Heap::destroy(Object* object) {
  switch (object->kind) {
    case Object::Kind::Text:
      ::operator delete(object);
      break;
    case Object::Kind::List:
      delete static_cast<List*>(object);
      break;
    case Object::Kind::Map:
      delete static_cast<Map*>(object);
      break;
  }
}

}  // namespace tactus
