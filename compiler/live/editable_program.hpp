// A program together with all that is needed to compile it again after an edit.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "compiler/emit/static_slots.hpp"
#include "compiler/input/options.hpp"
#include "compiler/live/document.hpp"

namespace tactus::vm {
class Builtins;
}

namespace tactus::compiler::live {

// The text of a program. The maps' keys are the files' paths.
struct Texts {
  std::vector<InputFile> files;               // those that were named, and not only included
  std::map<std::string, Document> documents;  // the scripts, with their edits
  std::map<std::string, std::string> asRead;  // every file, as it was on the disk
};

struct EditableProgram {
  EditableProgram(const vm::Builtins& known, CompileOptions given, bool live)
      : builtins(known), options(std::move(given)), isLive(live) {}

  // Frees the texts of replaced lines that no code points into. It takes a walk over all code.
  void forgetOldTexts();

  const vm::Builtins& builtins;
  CompileOptions options;
  bool isLive;  // otherwise the code ends with its last line, and waits for no more
  vm::Program program;
  std::optional<StaticSlots> statics{program};
  ParseContext parsing{program.sources};
  Texts texts;
  std::vector<std::string> machineFiles;  // those that the state machines were compiled from
};

// The functions of one origin that others can call by name.
std::vector<seq::OutsideFunction> callableFunctions(const vm::Program& program,
                                                    vm::Function::Origin origin);
// Fills in Script::numbers. A routine whose identity the program knows keeps its number, so that
// running code can still call it. Gives the numbers that are new.
std::vector<std::uint32_t> assignNumbers(seq::Script& script,
                                         const std::vector<std::string>& identities,
                                         vm::Program& program);

}  // namespace tactus::compiler::live
