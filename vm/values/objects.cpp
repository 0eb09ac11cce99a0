#include "vm/values/objects.hpp"

#include <algorithm>
#include <utility>

namespace tactus::vm {
namespace {

// Never 0, which a Text keeps for "not computed yet".
std::uint32_t hashBytes(std::string_view bytes) {
  const auto hash = static_cast<std::uint32_t>(std::hash<std::string_view>()(bytes));
  return hash == 0 ? 1 : hash;
}

// Whole numbers differ only in their top bits, and -0 is the same key as 0.
std::uint32_t hashNumber(double number) {
  constexpr std::uint64_t goldenRatio = 0x9E3779B97F4A7C15;
  const auto bits = std::bit_cast<std::uint64_t>(number + 0.0);
  return static_cast<std::uint32_t>(((bits ^ (bits >> 32)) * goldenRatio) >> 32);
}

std::size_t distance(const void* object, const void* member) {
  return static_cast<const std::byte*>(member) - static_cast<const std::byte*>(object);
}

}  // namespace

std::uint32_t Text::hash() const {
  if (hash_ == 0) hash_ = hashBytes(view());
  return hash_;
}

ArrayLayout List::layout() {
  const List list;
  return {distance(&list, static_cast<const void*>(&list.items_)), distance(&list, &list.size_),
          distance(&list, &list.capacity_)};
}

void List::erase(std::size_t index) {
  std::copy(items_ + index + 1, items_ + size_, items_ + index);
  --size_;
}

ArrayLayout Map::layout() {
  const Map map;
  return {distance(&map, static_cast<const void*>(&map.entries_)), distance(&map, &map.used_),
          distance(&map, &map.capacity_)};
}

template <typename Hash, typename Matches>
Map::Entry* Map::search(Hash hash, Matches matches) const {
  if (indexMask_ == 0) {
    for (Entry& entry : entries()) {
      if (matches(entry.key)) return &entry;
    }
    return nullptr;
  }
  const std::uint32_t* slots = index();
  for (std::uint32_t slot = hash() & indexMask_;; slot = (slot + 1) & indexMask_) {
    if (slots[slot] == absent) return nullptr;
    if (matches(entries_[slots[slot]].key)) return &entries_[slots[slot]];
  }
}

Map::Entry* Map::find(Value key) const {
  if (!key.isText()) {
    return search([key] { return hashNumber(key.number()); },
                  [key](Value other) { return other.number() == key.number(); });
  }
  const std::uint32_t hash = key.text().hash();
  return search([hash] { return hash; },
                [key, hash](Value other) {
                  return other.bits() == key.bits() ||
                         (other.isText() && other.text().hash() == hash &&
                          other.text().view() == key.text().view());
                });
}

Value Map::get(Value key) const {
  const Entry* entry = find(key);
  return entry == nullptr ? Value() : entry->value;
}

Value Map::get(std::string_view key) const {
  const Entry* entry =
      search([key] { return hashBytes(key); },
             [key](Value other) { return other.isText() && other.text().view() == key; });
  return entry == nullptr ? Value() : entry->value;
}

Value Map::erase(Value key) {
  Entry* entry = find(key);
  if (entry == nullptr) return {};
  --size_;
  return std::exchange(*entry, Entry{}).value;
}

void Map::addToIndex(std::uint32_t entry) {
  const Value key = entries_[entry].key;
  std::uint32_t slot = (key.isText() ? key.text().hash() : hashNumber(key.number())) & indexMask_;
  while (index()[slot] != absent) slot = (slot + 1) & indexMask_;
  index()[slot] = entry;
}

void Map::moveInto(void* memory, std::size_t capacity, std::span<const Entry> entries) {
  entries_ = static_cast<Entry*>(memory);
  capacity_ = static_cast<std::uint32_t>(capacity);
  indexMask_ = static_cast<std::uint32_t>(std::max<std::size_t>(indexSize(capacity), 1) - 1);
  used_ = size_ = 0;
  std::fill_n(index(), indexSize(capacity), absent);
  for (const Entry& entry : entries) {
    if (!entry.key.isUnset()) addIfRoom(entry.key, entry.value);
  }
}

}  // namespace tactus::vm
