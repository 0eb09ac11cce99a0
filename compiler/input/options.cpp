#include "compiler/input/options.hpp"

#include "base/system/text_file.hpp"

namespace tactus {

std::string readInput(const InputFile& file) {
  return file.text ? *file.text : readTextFile(file.path);
}

}  // namespace tactus
