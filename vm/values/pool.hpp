// Memory for the many small, short-lived objects of a script.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <new>
#include <utility>
#include <vector>

namespace tactus::vm {

// A block that is given back serves the next one of its size. The caller remembers the size.
class Pool {
 public:
  void* take(std::size_t bytes) {
    if (bytes > largest) return ::operator new(bytes);
    Block*& first = free_[classOf(bytes)];
    if (first == nullptr) refill(classOf(bytes));
    return std::exchange(first, first->next);
  }

  void giveBack(void* memory, std::size_t bytes) {
    if (bytes > largest) {
      ::operator delete(memory);
      return;
    }
    Block*& first = free_[classOf(bytes)];
    first = new (memory) Block{first};
  }

 private:
  struct Block {
    Block* next;
  };

  static constexpr std::size_t grain = 16;
#ifdef __SANITIZE_ADDRESS__
  // The sanitizer must see each object come and go.
  static constexpr std::size_t largest = 0;
#else
  static constexpr std::size_t largest = 512;
#endif
  using Slab = std::array<std::byte, 16384>;

  static constexpr std::size_t classOf(std::size_t bytes) { return (bytes + grain - 1) / grain; }
  void refill(std::size_t sizeClass);

  std::array<Block*, (largest / grain) + 1> free_{};
  std::vector<std::unique_ptr<Slab>> slabs_;
};

}  // namespace tactus::vm
