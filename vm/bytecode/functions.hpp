// A program's functions, by the numbers that calls use. An edit gives a number new code, and the
// old code lives on for as long as a task stands in it.
#pragma once

#include <memory>
#include <vector>

#include "vm/bytecode/function.hpp"

namespace tactus::vm {

class Archive;

class Functions {
 public:
  static constexpr std::uint32_t main = 0;

  Functions() { add({.kind = Function::Kind::Main}); }

  Function& operator[](std::size_t number) { return *current_[number]; }
  const Function& operator[](std::size_t number) const { return *current_[number]; }

  std::uint32_t add(Function function);
  void replace(std::uint32_t number, Function function);
  // No code may call the function any more, and no task may be inside it.
  void remove(std::uint32_t number);
  void forgetSupersededExcept(const std::vector<const Function*>& inUse);

  // Grows whenever code that may have run is replaced.
  [[nodiscard]] std::uint64_t revision() const { return revision_; }

  template <typename Visit>
  void forEach(Visit visit) const {
    for (const auto& function : current_) {
      if (function) visit(*function);
    }
  }
  [[nodiscard]] const std::vector<std::unique_ptr<Function>>& superseded() const {
    return superseded_;
  }

  // Stores only the functions of the script and the prompt: state machines are compiled anew.
  void archive(Archive& archive);
  void archiveReference(Archive& archive, const Function*& function) const;

 private:
  std::vector<std::unique_ptr<Function>> current_;  // null where a number is free
  std::vector<std::unique_ptr<Function>> superseded_;
  std::vector<std::uint32_t> free_;
  std::uint64_t revision_ = 0;
};

}  // namespace tactus::vm
