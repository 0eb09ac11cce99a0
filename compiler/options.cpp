#include "compiler/options.hpp"

#include "vm/text/text_file.hpp"

namespace tactus {

std::string readInput(const InputFile& file) {
  return file.text ? *file.text : readTextFile(file.path);
}

}  // namespace tactus
