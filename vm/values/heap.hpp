// Owns every text, list and map, and reclaims them by mark and sweep, cycles included.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "base/limits.hpp"
#include "vm/values/objects.hpp"
#include "vm/values/pool.hpp"

namespace tactus::vm {

// Allocating never collects. The interpreter does that between instructions, so a builtin can hold
// new objects in C++ variables without registering them. Exceeding a limit throws ScriptError, and
// changes nothing.
class Heap {
 public:
  explicit Heap(std::size_t limitBytes = limits::defaultMemoryBytes);
  ~Heap();
  Heap(const Heap&) = delete;
  Heap& operator=(const Heap&) = delete;

  Value text(std::string_view content, bool holdsNonFinite = false);
  Value list(std::span<const Value> items);
  Value list(std::initializer_list<Value> items = {}) {
    return list(std::span(items.begin(), items.end()));
  }
  Value repeated(std::size_t count, Value item);
  Value numbers(std::span<const double> items);
  Value map(std::initializer_list<std::pair<std::string_view, Value>> fields = {});

  // These two make an empty container with room for that many.
  Value listFor(std::size_t items);
  Value mapFor(std::size_t entries);
  Value copy(const Map& map);

  void append(List& list, Value item) {
    while (!list.appendIfRoom(item)) grow(list);
  }
  void insert(List& list, std::size_t index, Value item);
  void set(Map& map, Value key, Value value);
  // The map must not have the key yet.
  void add(Map& map, Value key, Value value) {
    while (!map.addIfRoom(key, value)) grow(map);
  }

  // These throw if a size is over its limit, so that a builtin can refuse before it allocates.
  static void checkItems(double count);
  static void checkTextBytes(std::size_t bytes);

  [[nodiscard]] bool wantsCollection() const { return bytes_ > threshold_; }
  // A collection marks every root, and then sweeps.
  static void mark(std::span<const Value> roots);
  static void mark(Value root) { mark({&root, 1}); }
  void sweep();
  // Throws if that much memory is more than a script may use.
  void checkLimit(std::size_t bytes) const;

  [[nodiscard]] std::size_t bytes() const { return bytes_; }
  // All that was ever allocated, as a measure of work.
  [[nodiscard]] std::size_t spent() const { return spent_; }

 private:
  void* allocate(std::size_t bytes);
  void release(void* memory, std::size_t bytes);
  template <typename T>
  T* adopt(T* object);
  void reserve(List& list, std::size_t capacity);
  void reserve(Map& map, std::size_t capacity);
  void grow(List& list);
  void grow(Map& map);
  [[noreturn]] void refuse() const;
  void destroy(Object* object);

  Pool pool_;
  Object* objects_ = nullptr;
  std::size_t bytes_ = 0;
  std::size_t spent_ = 0;
  std::size_t limit_;
  std::size_t threshold_;
};

}  // namespace tactus::vm
