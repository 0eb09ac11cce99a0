// The files that come with the program: libraries of scripts, and modules.
#pragma once

#include <string>
#include <string_view>

namespace tactus {

// In lib/tactus, beside the program or its folder. Empty if it isn't there.
std::string installedFile(std::string_view name);

bool isLibraryFile(const std::string& path);

// A function of a module, which is loaded on first use, and stays. Any thread may call this. Throws
// std::runtime_error.
void* moduleFunction(std::string_view module, const char* name);

}  // namespace tactus
