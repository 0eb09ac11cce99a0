#include "vm/objects.hpp"

#include <algorithm>
#include <utility>

namespace tactus {
namespace {

constexpr std::size_t largestUnindexed = 8;

// Never 0, which a Text keeps for "not computed yet".
std::uint32_t hashBytes(std::string_view bytes) {
  const auto hash = static_cast<std::uint32_t>(std::hash<std::string_view>()(bytes));
  return hash == 0 ? 1 : hash;
}

std::uint32_t hashKey(Value key) {
  if (key.isText()) return key.text().hash();
  return static_cast<std::uint32_t>(std::hash<double>()(key.number()));
}

}  // namespace

std::uint32_t Text::hash() const {
  if (hash_ == 0) hash_ = hashBytes(view());
  return hash_;
}

template <typename Matches>
std::uint32_t Map::search(std::uint32_t hash, Matches matches) const {
  if (index_.empty()) {
    for (std::uint32_t entry = 0; entry < entries_.size(); ++entry) {
      if (matches(entries_[entry].key)) return entry;
    }
    return absent;
  }
  const std::size_t mask = index_.size() - 1;
  for (std::size_t slot = hash & mask;; slot = (slot + 1) & mask) {
    if (index_[slot] == absent || matches(entries_[index_[slot]].key)) return index_[slot];
  }
}

std::uint32_t Map::find(Value key) const {
  const std::uint32_t hash = hashKey(key);
  if (!key.isText())
    return search(hash, [key](Value other) { return other.number() == key.number(); });
  return search(hash, [key, hash](Value other) {
    return other.bits() == key.bits() || (other.isText() && other.text().hash() == hash &&
                                          other.text().view() == key.text().view());
  });
}

Value Map::get(Value key) const {
  const std::uint32_t entry = find(key);
  return entry == absent ? Value() : entries_[entry].value;
}

Value Map::get(std::string_view key) const {
  const std::uint32_t entry = search(
      hashBytes(key), [key](Value other) { return other.isText() && other.text().view() == key; });
  return entry == absent ? Value() : entries_[entry].value;
}

void Map::set(Value key, Value value) {
  if (const std::uint32_t entry = find(key); entry != absent) {
    entries_[entry].value = value;
    return;
  }
  entries_.push_back({key, value});
  ++size_;
  if (entries_.size() > std::max(largestUnindexed, index_.size() / 2)) {
    rebuild();
  } else if (!index_.empty()) {
    addToIndex(static_cast<std::uint32_t>(entries_.size() - 1));
  }
}

Value Map::erase(Value key) {
  const std::uint32_t entry = find(key);
  if (entry == absent) return {};
  --size_;
  return std::exchange(entries_[entry], Entry{}).value;
}

void Map::addToIndex(std::uint32_t entry) {
  const std::size_t mask = index_.size() - 1;
  std::size_t slot = hashKey(entries_[entry].key) & mask;
  while (index_[slot] != absent) slot = (slot + 1) & mask;
  index_[slot] = entry;
}

void Map::rebuild() {
  std::erase_if(entries_, [](const Entry& entry) { return entry.key.isUnset(); });
  index_.assign(size_ > largestUnindexed ? std::bit_ceil(size_ * 3) : 0, absent);
  if (index_.empty()) return;
  for (std::uint32_t entry = 0; entry < entries_.size(); ++entry) addToIndex(entry);
}

std::size_t Map::bytes() const {
  return sizeof(Map) + (entries_.capacity() * sizeof(Entry)) +
         (index_.capacity() * sizeof(std::uint32_t));
}

}  // namespace tactus
