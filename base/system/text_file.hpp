// The one way in which scripts, configuration and tables are read from disk.
#pragma once

#include <string>

namespace tactus::inline base {

// The file as UTF-8 with LF line ends. Throws InputError.
std::string readTextFile(const std::string& path);

// Where `path` leads when it is written inside the file `writtenIn`.
std::string pathBeside(const std::string& writtenIn, const std::string& path);

// The same for an INCLUDE, which also finds the files of the standard library.
std::string includedPath(const std::string& writtenIn, const std::string& path);

// Gives one and the same text for all paths that lead to one file.
std::string fileIdentity(const std::string& path);

}  // namespace tactus::inline base
