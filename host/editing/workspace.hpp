// A program that can be changed while it runs. Each change is compiled whole, and handed to the
// runtime between two slices. The compiling itself is in compiler/live/.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "compiler/input/options.hpp"
#include "compiler/live/statement.hpp"
#include "vm/bytecode/function.hpp"

namespace tactus::vm {
class Archive;
class Builtins;
class Runtime;
}  // namespace tactus::vm

namespace tactus::host {

class Workspace {
 public:
  struct Line {
    vm::LineId id;
    std::string_view file;
    std::size_t number;  // in that file, from 1
    std::string_view text;
  };

  // Unless it `isLive`, the code ends with its last line, and can be archived but not edited.
  Workspace(const vm::Builtins& builtins, compiler::CompileOptions options, bool isLive,
            Reporter& reporter);
  ~Workspace();
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;

  vm::Program& program();
  // `onNewEngine` is called when the state machines have been reloaded.
  void attach(vm::Runtime& runtime, std::function<void()> onNewEngine);

  // Reads all files anew, and applies the difference as one step. If anything is wrong, it is
  // reported, nothing changes, and the result is false.
  bool load(std::vector<compiler::InputFile> files);
  [[nodiscard]] const std::vector<compiler::InputFile>& files() const;
  // Every file that the program is made of, with its edits.
  [[nodiscard]] std::vector<compiler::InputFile> texts() const;
  // The first file that no longer is as it was read, with the first line that differs.
  [[nodiscard]] std::optional<Place> changeOnDisk() const;

  // The lines of the sequence are those of its files, but not of what they include. They count
  // from 0. A line that doesn't parse is reported and kept.
  [[nodiscard]] std::size_t lineCount() const;
  [[nodiscard]] Line line(std::size_t index) const;
  [[nodiscard]] std::optional<std::size_t> indexOf(vm::LineId id) const;
  // These two also find lines of included files. The first throws InputError.
  [[nodiscard]] Line lineIn(std::string_view file, std::size_t number) const;
  [[nodiscard]] std::optional<Line> lineWith(vm::LineId id) const;
  void insertLine(std::size_t index, const std::string& text);
  void replaceLine(std::size_t index, const std::string& text);
  void deleteLine(std::size_t index);
  // Compiles the edits made so far as one change. Lines with errors are skipped.
  void applyEdits();
  [[nodiscard]] bool hasUnappliedEdits() const;
  [[nodiscard]] std::size_t editsSinceLoad() const;
  // Reports the errors that applyEdits() has held back, because further edits might have mended
  // them. Each is reported once.
  void reportTroubles();

  // Compiles what an operator has typed, with `locals` as its parameters. Nothing if it has errors,
  // which go to `reporter`.
  std::optional<compiler::live::CompiledStatement> compileStatement(const std::string& origin,
                                                                    const std::string& text,
                                                                    std::vector<std::string> locals,
                                                                    Reporter& reporter);
  // Frees a statement that has run.
  void discard(const compiler::live::CompiledStatement& statement);

  // Changes whenever archive() would write something else.
  [[nodiscard]] std::uint64_t revision() const;
  // Reading replaces everything, and must come before attach().
  void archive(vm::Archive& archive);
  // Indexes the program's statics anew. Reading the runtime from a journal can add some.
  void adoptGlobals();

 private:
  class Change;

  // Both compile and install a change. The first reads the files, and changes nothing if there is
  // any error. The second takes the edited texts, and skips lines with errors.
  bool buildStrictly(std::vector<compiler::InputFile> files);
  void buildLeniently();
  void noteEdit(std::vector<Diagnostic> problems);
  void countChange();

  std::unique_ptr<compiler::live::EditableProgram> editable_;
  Reporter& reporter_;
  vm::Runtime* runtime_ = nullptr;
  std::function<void()> onNewEngine_;
  std::uint64_t revision_ = 0;
  std::size_t changes_ = 0;
  bool edited_ = false;
  std::size_t editsSinceLoad_ = 0;
  std::vector<Diagnostic> troubles_;
  std::set<std::string> reportedTroubles_;
};

}  // namespace tactus::host
