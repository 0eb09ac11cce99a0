// The builtins for points, streams, runs and files. Each group is in the file of its name.
#pragma once

#include <memory>

namespace tactus {

class Builtins;
class DataPath;

// `data` must be there by the time that a script runs.
void addPointBuiltins(Builtins& builtins, const std::unique_ptr<DataPath>& data);
void addMemoryBuiltins(Builtins& builtins, const std::unique_ptr<DataPath>& data);
void addStreamBuiltins(Builtins& builtins, const std::unique_ptr<DataPath>& data);
void addFileBuiltins(Builtins& builtins);

}  // namespace tactus
