// What a compilation is given.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace tactus::vm {
class Archive;
struct Program;
}  // namespace tactus::vm

namespace tactus::compiler {

namespace seq {
struct Script;
}
namespace sml {
struct Loaded;
}

struct InputFile {
  std::string path;
  std::optional<std::string> text;  // read from the path if absent
};

void archiveItem(vm::Archive& archive, InputFile& file);

// -D name=value
struct Definition {
  std::string name;
  std::string value;
};

// Gives the text of a file. Throws InputError.
using FileReader = std::function<std::string(const InputFile&)>;
std::string readInput(const InputFile& file);

// An entry of the configuration that gives a device its class.
struct ConfiguredDevice {
  std::string name;
  std::string className;
};

struct CompileOptions {
  std::vector<Definition> definitions;
  std::optional<std::vector<std::string>> nodes;  // node names aren't checked if absent
  std::vector<ConfiguredDevice> devices;
  bool canPause = true;
  // Otherwise a script may be checked without the state machines that it names.
  bool hasAllFiles = false;
  bool wantsWarnings = true;  // otherwise passes that only warn are left out
  bool marksLines = false;    // so that each can be observed, as in a live script
  FileReader read = readInput;
  // Sees the checked syntax trees, also if they have errors.
  std::function<void(const seq::Script&, const sml::Loaded&, const vm::Program&)> inspect;
};

}  // namespace tactus::compiler
