// Texts, lists and maps. The Heap makes them, grows them and frees them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "vm/value.hpp"

namespace tactus {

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

class List : public Object {
 public:
  [[nodiscard]] std::size_t size() const { return items_.size(); }
  [[nodiscard]] std::span<Value> items() { return items_; }
  [[nodiscard]] std::span<const Value> items() const { return items_; }
  Value& operator[](std::size_t index) { return items_[index]; }
  Value operator[](std::size_t index) const { return items_[index]; }
  void erase(std::size_t index) {
    items_.erase(items_.begin() + static_cast<std::ptrdiff_t>(index));
  }

 private:
  friend class Heap;
  explicit List(std::vector<Value> items) : Object(Kind::List), items_(std::move(items)) {}

  std::vector<Value> items_;
};

// Keys are texts, or numbers other than NaN. Entries keep the order in which they were added.
class Map : public Object {
 public:
  struct Entry {
    Value key;
    Value value;
  };

  static bool isKey(Value key) { return key.isText() || !std::isnan(key.number()); }

  [[nodiscard]] std::size_t size() const { return size_; }
  // Unset if there is no such key.
  [[nodiscard]] Value get(Value key) const;
  [[nodiscard]] Value get(std::string_view key) const;
  // Gives the value that was removed, or unset.
  Value erase(Value key);

  template <typename Visit>
  void forEach(Visit visit) const {
    for (const Entry& entry : entries_) {
      if (!entry.key.isUnset()) visit(entry.key, entry.value);
    }
  }

 private:
  friend class Heap;
  static constexpr std::uint32_t absent = UINT32_MAX;

  Map() : Object(Kind::Map) {}
  void set(Value key, Value value);
  template <typename Matches>
  [[nodiscard]] std::uint32_t search(std::uint32_t hash, Matches matches) const;
  [[nodiscard]] std::uint32_t find(Value key) const;
  void addToIndex(std::uint32_t entry);
  void rebuild();
  [[nodiscard]] std::size_t bytes() const;

  std::vector<Entry> entries_;        // an erased entry has an unset key until the next rebuild
  std::vector<std::uint32_t> index_;  // open addressing; empty while a linear search is faster
  std::size_t size_ = 0;
};

}  // namespace tactus
