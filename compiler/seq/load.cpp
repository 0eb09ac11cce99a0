#include "compiler/seq/load.hpp"

#include <set>

#include "base/limits.hpp"
#include "base/system/text_file.hpp"
#include "compiler/seq/syntax/blocks.hpp"

namespace tactus::compiler::seq {
namespace {

class Loader {
 public:
  Loader(Script& script, std::vector<sml::Request>& machineFiles, const StatementReader& read,
         Diagnostics& out)
      : script_(script), machineFiles_(machineFiles), read_(read), out_(out) {}

  // `requestedAt` is the INCLUDE line, if there is one.
  void load(const InputFile& input, Span requestedAt, std::size_t depth) {
    if (!loaded_.insert(fileIdentity(input.path)).second) return;
    try {
      if (depth > limits::nesting) {
        throw InputError(
            {}, fmt::format("includes are nested deeper than the limit of {}", limits::nesting));
      }
      if (sml::isStateMachineFile(input.path)) {
        machineFiles_.push_back({input, requestedAt});
        return;
      }
      parse(input, depth);
    } catch (const InputError& error) {
      out_.add(error, requestedAt);
      script_.complete = false;
    }
  }

 private:
  void parse(const InputFile& file, std::size_t depth) {
    BlockAssembler blocks(script_.main, out_);
    bool whole = true;
    read_(file, [&](Statement&& statement) {
      if (statement.kind == Statement::Kind::Include) {
        include(file.path, statement, blocks.atTopLevel(), depth);
      } else {
        whole = blocks.add(std::move(statement)) && !out_.full();
      }
      return whole;
    });
    if (whole) blocks.finish();
    script_.complete = script_.complete && whole;
  }

  void include(const std::string& from, const Statement& line, bool atTopLevel, std::size_t depth) {
    if (line.broken) {
      script_.complete = false;
      return;
    }
    if (!atTopLevel)
      out_.error(line.span, "INCLUDE can't stand inside a block")
          .hint("move it to the top of the file");
    const Expression& name = line.operands[0];
    load({includedPath(from, std::string(name.text))}, name.span, depth + 1);
  }

  Script& script_;
  std::vector<sml::Request>& machineFiles_;
  const StatementReader& read_;
  Diagnostics& out_;
  std::set<std::string> loaded_;
};

}  // namespace

void load(const std::vector<InputFile>& files, const StatementReader& read, Script& script,
          std::vector<sml::Request>& machineFiles, Diagnostics& out) {
  Loader loader(script, machineFiles, read, out);
  for (const InputFile& file : files) loader.load(file, {}, 0);
}

}  // namespace tactus::compiler::seq
