#include "host/editing/globals.hpp"

#include "vm/bytecode/bytecode.hpp"
#include "vm/runtime/runtime.hpp"

namespace tactus {

std::vector<Global> globalsOf(Runtime& runtime) {
  // A build that was refused can have left statics behind, for which the runtime has no slots yet.
  runtime.adoptStatics({});
  const std::vector<Static>& statics = runtime.program().statics;
  const Value* values = runtime.statics();
  std::vector<Global> globals;
  for (std::size_t index = 0; index < statics.size(); ++index) {
    if (statics[index].kind == Static::Kind::Global && !values[index].isUnset())
      globals.push_back({statics[index].text, values[index]});
  }
  return globals;
}

}  // namespace tactus
