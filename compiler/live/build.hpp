// One change to an editable program: check(), generate(), and then commit(). A build that is
// destroyed before its commit leaves the program's code and state machines as they were.
#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "compiler/live/editable_program.hpp"
#include "compiler/live/mend.hpp"
#include "compiler/pipeline.hpp"
#include "vm/bytecode/model.hpp"

namespace tactus::compiler::live {

class Build final : public Pipeline {
 public:
  struct Settings {
    // If this is null, the build is strict: it reads each file from the disk, and any error fails
    // it. Otherwise it is lenient: it takes the edited texts, and skips the lines listed here.
    Troubles* troubles = nullptr;
    // The program has started. -D has then done its work, and unchanged state machines are kept.
    bool isRunning = false;
    // Called just before Program::machines is replaced.
    std::function<void()> beforeNewMachines;
  };

  // `reporter` gets the syntax errors of a file that a lenient build reads for the first time.
  Build(EditableProgram& target, Texts& texts, Reporter& reporter, Settings settings);
  ~Build() override;
  Build(const Build&) = delete;
  Build& operator=(const Build&) = delete;

  // Makes the script's new functions, after a check() without errors.
  void generate();
  // Installs them. Gives the model of the state machines that have been replaced, if any, because
  // a running engine still points into it.
  std::optional<vm::fsm::Model> commit();
  // In place of those three steps: compiles and installs only the state machines, from the files
  // that they were last made from. False on an error.
  bool rebuildMachines();

  // After a lenient build has failed: adds the lines with errors to those to be skipped. False if
  // none of them is new, so that another attempt would fail too.
  bool refuseLines();
  // Removes the files that nothing includes any more from the texts.
  void dropUnread();

  [[nodiscard]] const std::vector<vm::Function>& newFunctions() const {
    return generated_.functions;
  }
  // What Program::lineBefore will be.
  [[nodiscard]] const std::vector<vm::LineId>& lineBefore() const { return lineBefore_; }
  [[nodiscard]] bool replacesMachines() const { return oldModel_.has_value(); }

 private:
  void readText() override;
  bool provideMachines() override;

  [[nodiscard]] bool isLenient() const { return settings_.troubles != nullptr; }
  [[nodiscard]] bool isParameter(const std::string& name) const;
  [[nodiscard]] bool machinesChanged() const;
  [[nodiscard]] std::vector<std::string> machinePaths() const;
  [[nodiscard]] const std::string& lastScript() const;
  std::string read(const InputFile& file);
  Document& documentOf(const InputFile& file);
  void feed(const InputFile& file, const seq::TakeStatement& take);
  void markRemoved();
  std::optional<vm::fsm::Model> commitMachines();

  EditableProgram& target_;
  Texts& texts_;
  Reporter& reporter_;
  Settings settings_;
  seq::Generated generated_;
  std::vector<vm::LineId> lineBefore_;
  std::vector<const Parsed*> lenders_;  // for each line, where its statement is to be given back
  vm::LineId lastLine_ = 0;
  std::set<std::string> pathsRead_;
  std::vector<std::uint32_t> newNumbers_;
  std::optional<vm::fsm::Model> oldModel_;
  std::vector<std::uint32_t> oldMachineFunctions_;
};

}  // namespace tactus::compiler::live
