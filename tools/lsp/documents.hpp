// The files that an editor has open, and what the compiler makes of them.
#pragma once

#include <map>
#include <optional>

#include "compiler/index/index.hpp"

namespace tactus::tools::lsp {

// One open file, as part of its program.
struct View {
  const compiler::index::Index& index;
  const SourceFile& file;
  const vm::Builtins& builtins;
  const compiler::CompileOptions& options;

  [[nodiscard]] bool holds(Span span) const { return index.sources.find(span) == &file; }
  [[nodiscard]] std::uint32_t offsetOf(std::string_view part) const {
    return file.spanOf(part).begin;
  }
};

class Documents {
 public:
  Documents(const vm::Builtins& builtins, compiler::CompileOptions options);

  void set(const std::string& path, std::string_view text);
  void close(const std::string& path);
  // Drops what has been compiled, because a file has changed.
  void forget() { indexes_.clear(); }
  // Valid until the next change. Throws InputError if the file can't be read.
  View view(const std::string& path);

 private:
  [[nodiscard]] std::string read(const std::string& path) const;
  [[nodiscard]] std::string rootOf(const std::string& path) const;

  const vm::Builtins& builtins_;
  compiler::CompileOptions options_;
  std::map<std::string, std::string> texts_;  // both by fileIdentity
  std::map<std::string, compiler::index::Index> indexes_;
};

// The file that this line includes, if it does.
std::optional<std::string> includeIn(std::string_view line, const std::string& path);

}  // namespace tactus::tools::lsp
