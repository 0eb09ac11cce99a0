#include "host/editing/globals.hpp"

#include "vm/bytecode/bytecode.hpp"
#include "vm/runtime/runtime.hpp"

namespace tactus::host {

std::vector<Global> globalsOf(vm::Runtime& runtime) {
  // A build that was refused can have left statics behind, for which the runtime has no slots yet.
  runtime.adoptStatics({});
  const std::vector<vm::Static>& statics = runtime.program().statics;
  const vm::Value* values = runtime.statics();
  std::vector<Global> globals;
  for (std::size_t index = 0; index < statics.size(); ++index) {
    if (statics[index].kind == vm::Static::Kind::Global && !values[index].isUnset())
      globals.push_back({statics[index].text, values[index]});
  }
  return globals;
}

}  // namespace tactus::host
