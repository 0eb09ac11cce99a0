#include "compiler/input/options.hpp"

#include "base/system/text_file.hpp"
#include "vm/bytecode/archive.hpp"

namespace tactus::compiler {

void archiveItem(vm::Archive& archive, InputFile& file) { archive(file.path, file.text); }

std::string readInput(const InputFile& file) {
  return file.text ? *file.text : readTextFile(file.path);
}

}  // namespace tactus::compiler
