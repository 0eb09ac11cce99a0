#include "vm/bytecode/model.hpp"

#include <algorithm>

namespace tactus::vm::fsm {
namespace {

template <typename Named>
const Named* findNamed(const std::vector<Named>& all, Symbol name) {
  for (const Named& one : all) {
    if (one.name == name) return &one;
  }
  return nullptr;
}

}  // namespace

std::uint32_t indexOf(Symbol name, const std::vector<Parameter>& parameters) {
  const Parameter* found = findNamed(parameters, name);
  return found == nullptr ? none : static_cast<std::uint32_t>(found - parameters.data());
}

bool StateTest::accepts(Symbol state) const {
  return (std::find(states.begin(), states.end(), state) != states.end()) != inverted;
}

const Action* State::action(Symbol wanted) const { return findNamed(actions, wanted); }

const State* Class::state(Symbol wanted) const { return findNamed(states, wanted); }

}  // namespace tactus::vm::fsm
