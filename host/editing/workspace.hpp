// A program that can be changed while it runs. Each change is compiled whole, and handed to the
// machine between two slices.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "compiler/compile.hpp"
#include "vm/tasks/task.hpp"

namespace tactus {

class Archive;
class Runtime;

namespace live {
struct Store;
}

class Workspace {
 public:
  struct Line {
    LineId id;
    std::string_view file;
    std::size_t number;  // in that file, from 1
    std::string_view text;
  };
  // An operator's statement, compiled.
  struct Statement {
    std::uint32_t function;
    std::vector<std::uint32_t> lentStatics;
    const SourceFile* text;
  };

  // Unless it `isLive`, the code ends with its last line, and can be archived but not edited.
  Workspace(const Builtins& builtins, CompileOptions options, bool isLive, Reporter& reporter);
  ~Workspace();
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;

  Program& program();
  // `onNewEngine` is called when the state machines have been reloaded.
  void attach(Runtime& runtime, std::function<void()> onNewEngine);

  // Reads all files anew, and applies the difference as one step. If anything is wrong, it is
  // reported, nothing changes, and the result is false.
  bool load(std::vector<InputFile> files);
  [[nodiscard]] const std::vector<InputFile>& files() const;
  // Every file that the program is made of, with its edits.
  [[nodiscard]] std::vector<InputFile> texts() const;
  // The first file that no longer is as it was read, with the first line that differs.
  [[nodiscard]] std::optional<Place> changeOnDisk() const;

  // The lines of the sequence are those of its files, but not of what they include. They count
  // from 0. A line that doesn't parse is reported and kept.
  [[nodiscard]] std::size_t lineCount() const;
  [[nodiscard]] Line line(std::size_t index) const;
  [[nodiscard]] std::optional<std::size_t> indexOf(LineId id) const;
  // Also in included files. Throws InputError.
  [[nodiscard]] Line lineIn(std::string_view file, std::size_t number) const;
  [[nodiscard]] std::optional<Line> lineWith(LineId id) const;
  void insertLine(std::size_t index, const std::string& text);
  void replaceLine(std::size_t index, const std::string& text);
  void deleteLine(std::size_t index);
  // Edits take effect together, here.
  void applyEdits();
  [[nodiscard]] bool hasUnappliedEdits() const;
  [[nodiscard]] std::size_t editsSinceLoad() const;
  // Errors that further lines might yet have mended. Each is reported once.
  void reportTroubles();

  // Statements, definitions, or one expression or question whose value is to be shown. `locals`
  // become its parameters. Nothing if it has errors, which go to `reporter`.
  std::optional<Statement> compileStatement(const std::string& origin, const std::string& text,
                                            std::vector<std::string> locals, Reporter& reporter);
  // When it has run.
  void discard(const Statement& statement);

  // Changes whenever archive() would write something else.
  [[nodiscard]] std::uint64_t revision() const;
  // Reading replaces everything, and must come before attach().
  void archive(Archive& archive);
  // After the machine has been read too.
  void adoptGlobals();

 private:
  std::unique_ptr<live::Store> store_;
};

// Whether the text ends inside a block or a list.
bool isUnfinished(const std::string& text);

}  // namespace tactus
