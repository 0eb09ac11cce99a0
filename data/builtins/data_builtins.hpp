// The builtins for points, streams, runs and files. Each group is in the file of its name.
#pragma once

#include <memory>

namespace tactus::vm {
class Builtins;
}

namespace tactus::data {

class DataPath;

// `data` must be there by the time that a script runs.
void addPointBuiltins(vm::Builtins& builtins, const std::unique_ptr<DataPath>& data);
void addMemoryBuiltins(vm::Builtins& builtins, const std::unique_ptr<DataPath>& data);
void addStreamBuiltins(vm::Builtins& builtins, const std::unique_ptr<DataPath>& data);
void addFileBuiltins(vm::Builtins& builtins);

}  // namespace tactus::data
