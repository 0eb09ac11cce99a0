// The lasting way to a program's state machines. RELOAD replaces their engine, so other parts keep
// a reference to this class, and ask it for the engine each time.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "vm/tasks/core.hpp"

namespace tactus::vm::fsm {

class Engine;
struct Object;

class Machines {
 public:
  explicit Machines(Core& core);
  ~Machines();
  Machines(const Machines&) = delete;
  Machines& operator=(const Machines&) = delete;

  [[nodiscard]] Engine& engine() const { return *engine_; }
  void replaceEngine(std::unique_ptr<Engine> engine);

  // The observer hears of each object that enters a state, in this engine and in later ones.
  void observeStates(std::function<void(const Object&)> observer) {
    observers_.push_back(std::move(observer));
  }
  void tellObservers(const Object& changed) const {
    for (const auto& observer : observers_) observer(changed);
  }

 private:
  std::unique_ptr<Engine> engine_;
  std::vector<std::function<void(const Object&)>> observers_;
};

inline Engine& engineOf(const Core& core) { return core.part<Machines>().engine(); }

}  // namespace tactus::vm::fsm
