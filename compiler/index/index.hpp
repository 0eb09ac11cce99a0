// Where each name of a program is defined and used, for editors.
#pragma once

#include "compiler/compile.hpp"

namespace tactus::compiler::index {

enum class Kind : std::uint8_t {
  Variable,
  Function,
  Label,
  File,
  Device,
  Hook,
  Class,
  Object,
  Set,
  State,
  Action,
  Parameter,
};

struct Mention {
  // A mention without a scope can mean the name in any.
  [[nodiscard]] bool means(const Mention& other) const {
    return kind == other.kind && name == other.name &&
           (scope == other.scope || scope == 0 || other.scope == 0);
  }

  Kind kind;
  std::string name;
  Span span;
  std::uint32_t scope = 0;  // where its function or class begins; 1 for the main sequence
  bool defines = false;
};

struct Heading {
  Kind kind;
  std::string name;
  Span nameSpan;
  Span whole;
  std::vector<Heading> children;
};

struct Index {
  Sources sources;
  std::vector<Diagnostic> diagnostics;
  std::vector<Mention> mentions;
  std::vector<Heading> outline;
};

// It goes as far as it can in files that have errors.
Index build(const std::vector<InputFile>& files, const vm::Builtins& builtins,
            CompileOptions options);

// The two steps of build(), in their order.
void addMachines(const sml::Loaded& loaded, Index& index);
void addScript(const seq::Script& script, const vm::Program& program, Index& index);

}  // namespace tactus::compiler::index
