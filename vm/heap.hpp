// Owns every text, list and map, and reclaims them by mark and sweep, cycles included.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "vm/limits.hpp"
#include "vm/objects.hpp"

namespace tactus {

// Allocating never collects. The interpreter does that between instructions, so a builtin can hold
// new objects in C++ variables without registering them. Exceeding a limit throws ScriptError.
class Heap {
 public:
  explicit Heap(std::size_t limitBytes = limits::defaultMemoryBytes);
  ~Heap();
  Heap(const Heap&) = delete;
  Heap& operator=(const Heap&) = delete;

  Value text(std::string_view content, bool holdsNonFinite = false);
  Value list(std::vector<Value> items = {});
  Value numbers(std::span<const double> items);
  Value map(std::initializer_list<std::pair<std::string_view, Value>> fields = {});

  void append(List& list, Value item) { insert(list, list.size(), item); }
  void insert(List& list, std::size_t index, Value item);
  void set(Map& map, Value key, Value value);

  // For builtins, to refuse before they spend the memory.
  static void checkItems(double count);
  static void checkTextBytes(std::size_t bytes);

  [[nodiscard]] bool wantsCollection() const { return bytes_ > threshold_; }
  // A collection marks every root, and then sweeps.
  static void mark(std::span<const Value> roots);
  void sweep();
  // Throws if that much memory is more than a script may use.
  void checkLimit(std::size_t bytes) const;

  [[nodiscard]] std::size_t bytes() const { return bytes_; }

 private:
  template <typename T>
  T* adopt(T* object);
  void account(std::size_t addedBytes);
  [[noreturn]] void refuse() const;
  static std::size_t bytesOf(const Object& object);
  static void destroy(Object* object);

  Object* objects_ = nullptr;
  std::size_t bytes_ = 0;
  std::size_t limit_;
  std::size_t threshold_;
};

}  // namespace tactus
