#include "compiler/seq/load.hpp"

#include <set>

#include "compiler/seq/blocks.hpp"
#include "compiler/seq/line_parser.hpp"
#include "vm/limits.hpp"
#include "vm/text/text_file.hpp"

namespace tactus::seq {
namespace {

class Loader {
 public:
  Loader(Script& script, std::vector<sml::Request>& machineFiles, Sources& sources,
         Diagnostics& out)
      : script_(script), machineFiles_(machineFiles), sources_(sources), out_(out) {}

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
      if (!parser_) parser_.emplace(script_.texts);
      parse(sources_.add(input.path, input.text ? *input.text : readTextFile(input.path)), depth);
    } catch (const InputError& error) {
      out_.add(error, requestedAt);
      script_.complete = false;
    }
  }

 private:
  void parse(const SourceFile& file, std::size_t depth) {
    BlockAssembler blocks(script_.main, out_);
    for (std::size_t line = 1; line <= file.lineCount();) {
      std::optional<Statement> statement = parser_->statement(file, line, out_);
      if (!statement) continue;
      if (statement->kind == Statement::Kind::Include) {
        include(file, *statement, blocks.atTopLevel(), depth);
      } else if (!blocks.add(std::move(*statement)) || out_.full()) {
        script_.complete = false;
        return;
      }
    }
    blocks.finish();
  }

  void include(const SourceFile& from, const Statement& line, bool atTopLevel, std::size_t depth) {
    if (line.broken) {
      script_.complete = false;
      return;
    }
    if (!atTopLevel)
      out_.error(line.span, "INCLUDE can't stand inside a block")
          .hint("move it to the top of the file");
    const Expression& name = line.operands[0];
    load({pathBeside(from.path(), std::string(name.text))}, name.span, depth + 1);
  }

  Script& script_;
  std::vector<sml::Request>& machineFiles_;
  Sources& sources_;
  Diagnostics& out_;
  std::optional<LineParser> parser_;
  std::set<std::string> loaded_;
};

}  // namespace

Script load(const std::vector<InputFile>& files, std::vector<sml::Request>& machineFiles,
            Sources& sources, Diagnostics& out) {
  Script script;
  Loader loader(script, machineFiles, sources, out);
  for (const InputFile& file : files) loader.load(file, {}, 0);
  return script;
}

}  // namespace tactus::seq
