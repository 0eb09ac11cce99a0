// The steps from files to bytecode, in their order. Every compilation goes through them:
//
//   compile.cpp         a program that is compiled once
//   live/build.cpp      a change to a program that can be edited
//   live/statement.cpp  what an operator types
//
// These differ in where their text and their state machines come from, and in how they install
// the result. A new step belongs here, and a new check of scripts in seq/checks/passes.cpp.
#pragma once

#include <vector>

#include "base/diagnostics/diagnostics.hpp"
#include "compiler/input/machine_files.hpp"
#include "compiler/input/options.hpp"
#include "compiler/seq/generate/generate.hpp"
#include "compiler/seq/load.hpp"

namespace tactus::compiler {

class Pipeline {
 public:
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;
  virtual ~Pipeline() = default;

  // Reads and checks everything, and compiles the state machines. False if there is any error.
  bool check();
  Diagnostics& diagnostics() { return out_; }

 protected:
  Pipeline(vm::Program& program, StaticSlots& statics, const vm::Builtins& builtins,
           CompileOptions options);

  // Fills in `script_`, as a rule through loadScript().
  virtual void readText() = 0;
  // Brings the program's state machines up to date, through loadMachines() and compileMachines().
  // False if some of their text is missing, so that names can't be checked against them.
  virtual bool provideMachines() = 0;

  // Follows INCLUDE lines. Files of state machines aren't read, but listed in `machineFiles_`.
  void loadScript(const std::vector<InputFile>& files, const seq::StatementReader& read);
  // Parses the files in `machineFiles_`, and those that they include.
  sml::Loaded loadMachines(const FileReader& read);
  // Whether enough of their text could be read for compileMachines().
  [[nodiscard]] bool canCompile(const sml::Loaded& machines) const;
  void compileMachines(const sml::Loaded& machines);
  // Needs a check() without errors, and a number for each routine in Script::numbers.
  seq::Generated generateScript();

  vm::Program& program_;
  CompileOptions options_;
  Diagnostics out_;
  seq::Script script_;
  std::vector<sml::Request> machineFiles_;

 private:
  StaticSlots& statics_;
  const vm::Builtins& builtins_;
};

}  // namespace tactus::compiler
