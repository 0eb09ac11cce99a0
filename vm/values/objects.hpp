// Texts, lists and maps. The Heap makes them, grows them and frees them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "vm/values/value.hpp"

namespace tactus::vm {

struct Object {
  enum class Kind : std::uint8_t { Text, List, Map };
  explicit Object(Kind which) : kind(which) {}

  Object* next = nullptr;
  Kind kind;
  bool marked = false;
};

// Immutable UTF-8, stored right behind the object.
class Text : public Object {
 public:
  [[nodiscard]] std::string_view view() const {
    return {reinterpret_cast<const char*>(this + 1), size_};
  }
  [[nodiscard]] std::uint32_t hash() const;
  // Whether a NaN or an infinity was written into it. Such text is never sent to an instrument.
  [[nodiscard]] bool holdsNonFinite() const { return holdsNonFinite_; }

 private:
  friend class Heap;
  Text(std::uint32_t size, bool nonFinite)
      : Object(Kind::Text), holdsNonFinite_(nonFinite), size_(size) {}

  bool holdsNonFinite_;
  std::uint32_t size_;
  mutable std::uint32_t hash_ = 0;
};

// Where compiled code finds the array of a list or map, and how many places of it are used.
struct ArrayLayout {
  std::size_t array;  // the offset of the pointer to the array
  std::size_t used;   // this and `capacity` are offsets of 32-bit counts
  std::size_t capacity;
};

class List : public Object {
 public:
  static ArrayLayout layout();

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::span<Value> items() { return {items_, size_}; }
  [[nodiscard]] std::span<const Value> items() const { return {items_, size_}; }
  Value& operator[](std::size_t index) { return items()[index]; }
  Value operator[](std::size_t index) const { return items()[index]; }
  void erase(std::size_t index);
  bool appendIfRoom(Value item) {
    if (size_ == capacity_) return false;
    items_[size_++] = item;
    return true;
  }

 private:
  friend class Heap;
  List() : Object(Kind::List) {}

  std::uint32_t size_ = 0;
  Value* items_ = nullptr;
  std::uint32_t capacity_ = 0;
};

// Keys are texts, or numbers other than NaN. Entries keep the order in which they were added.
class Map : public Object {
 public:
  struct Entry {
    Value key;
    Value value;
  };

  static ArrayLayout layout();
  static bool isKey(Value key) { return key.isText() || !std::isnan(key.number()); }

  [[nodiscard]] std::size_t size() const { return size_; }
  // Unset if there is no such key.
  [[nodiscard]] Value get(Value key) const;
  [[nodiscard]] Value get(std::string_view key) const;
  // Null if there is no such key.
  [[nodiscard]] Entry* find(Value key) const;
  // An entry that was erased stays, with an unset key, until the map next grows.
  [[nodiscard]] std::span<Entry> entries() const { return {entries_, used_}; }
  // Gives the value that was removed, or unset.
  Value erase(Value key);
  // The map must not have the key yet.
  bool addIfRoom(Value key, Value value) {
    if (used_ == capacity_) return false;
    entries_[used_] = {key, value};
    if (indexMask_ != 0) addToIndex(used_);
    ++used_;
    ++size_;
    return true;
  }

  template <typename Visit>
  void forEach(Visit visit) const {
    for (const Entry& entry : entries()) {
      if (!entry.key.isUnset()) visit(entry.key, entry.value);
    }
  }

 private:
  friend class Heap;
  static constexpr std::uint32_t absent = UINT32_MAX;
  static constexpr std::uint32_t largestUnindexed = 16;

  // Behind the entries of a larger map lies its index, with open addressing.
  static std::size_t indexSize(std::size_t capacity) {
    return capacity > largestUnindexed ? std::bit_ceil(capacity) * 2 : 0;
  }
  static std::size_t bytesFor(std::size_t capacity) {
    return (capacity * sizeof(Entry)) + (indexSize(capacity) * sizeof(std::uint32_t));
  }

  Map() : Object(Kind::Map) {}
  [[nodiscard]] std::uint32_t* index() const {
    return reinterpret_cast<std::uint32_t*>(entries_ + capacity_);
  }
  template <typename Hash, typename Matches>
  [[nodiscard]] Entry* search(Hash hash, Matches matches) const;
  void addToIndex(std::uint32_t entry);
  void moveInto(void* memory, std::size_t capacity, std::span<const Entry> entries);

  std::uint32_t used_ = 0;
  Entry* entries_ = nullptr;
  std::uint32_t size_ = 0;
  std::uint32_t capacity_ = 0;
  std::uint32_t indexMask_ = 0;
};

}  // namespace tactus::vm
