// Parses SML files, a statement at a time.
#pragma once

#include <memory>

#include "base/diagnostics/diagnostics.hpp"
#include "compiler/sml/syntax.hpp"

namespace tactus::compiler::sml {

class FileParser {
 public:
  FileParser();
  ~FileParser();
  FileParser(const FileParser&) = delete;
  FileParser& operator=(const FileParser&) = delete;

  // Reports errors, and gives what it could make of the rest. Throws InputError at a limit.
  File parse(const SourceFile& source, Diagnostics& out);

 private:
  struct Antlr;
  std::unique_ptr<Antlr> antlr_;
};

}  // namespace tactus::compiler::sml
