// Gives each global and each constant of a program one slot.
#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "vm/bytecode/bytecode.hpp"

namespace tactus::compiler {

class StaticSlots {
 public:
  // The statics that the program already has keep their slots.
  explicit StaticSlots(vm::Program& program);

  vm::Slot global(std::string_view name);
  vm::Slot number(double value);
  vm::Slot text(std::string_view value);

  // Constants that are added between these two calls can be taken back, so that a long series of
  // operators' statements doesn't use ever more memory. endLending() gives their indices.
  void beginLending() { lending_ = true; }
  std::vector<std::uint32_t> endLending();
  void takeBack(const std::vector<std::uint32_t>& lent);

 private:
  struct Hash {
    using is_transparent = void;  // NOLINT(readability-identifier-naming): the library's name
    std::size_t operator()(std::string_view key) const {
      return std::hash<std::string_view>()(key);
    }
  };
  using ByText = std::unordered_map<std::string, vm::Slot, Hash, std::equal_to<>>;

  vm::Slot add(vm::Static entry);
  void index(std::uint32_t which);

  std::vector<vm::Static>& statics_;
  ByText globals_;
  ByText texts_;
  std::unordered_map<std::uint64_t, vm::Slot> numbers_;
  bool lending_ = false;
  std::vector<std::uint32_t> lent_;
  std::vector<std::uint32_t> free_;
};

}  // namespace tactus::compiler
