// The files that come with the program: libraries of scripts, and modules.
#pragma once

#include <string>
#include <string_view>

namespace tactus::inline base {

// The path of a file in lib/tactus, beside the program or its folder. Empty if it isn't there.
std::string installedFile(std::string_view name);

bool isLibraryFile(const std::string& path);

// Finds a function in a module, which is loaded on first use and never unloaded. Any thread may
// call this. Throws std::runtime_error.
void* moduleFunction(std::string_view module, const char* name);

}  // namespace tactus::inline base
