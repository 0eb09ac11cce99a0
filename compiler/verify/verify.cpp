#include "compiler/verify/verify.hpp"

#include "compiler/verify/check_commands.hpp"
#include "compiler/verify/exploration/explore.hpp"
#include "compiler/verify/symbolic/checks.hpp"

namespace tactus::compiler::verify {

std::vector<Finding> verify(vm::Program& program, const std::vector<bool>& unlocksEarly) {
  const Layout layout(program);
  const Twins twins(layout);
  Findings out(program);
  const std::vector<Range> ranges = checkObjects(layout, twins, out);
  checkCommands(layout, twins, out);
  explore(program, {layout, twins, ranges, unlocksEarly}, findClusters(layout, twins), out);
  return out.take();
}

}  // namespace tactus::compiler::verify
