#include "compiler/compile.hpp"

#include "compiler/pipeline.hpp"
#include "compiler/seq/syntax/line_parser.hpp"
#include "compiler/sml/load.hpp"

namespace tactus::compiler {
namespace {

// Compiles files into an empty program.
class WholeProgram final : public Pipeline {
 public:
  WholeProgram(const std::vector<InputFile>& files, vm::Program& program, StaticSlots& statics,
               const vm::Builtins& builtins, const CompileOptions& options)
      : Pipeline(program, statics, builtins, options), files_(files) {
    script_.marksLines = options.marksLines;
  }

  bool run() {
    const bool isSound = check();
    if (options_.inspect) options_.inspect(script_, machines_, program_);
    if (isSound) seq::install(generateScript(), program_);
    return isSound;
  }

 private:
  void readText() override {
    loadScript(files_, [this](const InputFile& input, const seq::TakeStatement& take) {
      const SourceFile& file = program_.sources.add(input.path, options_.read(input));
      if (!parser_) parser_.emplace(script_.texts);
      parser_->statements(file, out_, take);
    });
    machines_ = loadMachines(options_.read);
  }

  bool provideMachines() override {
    // The script's functions are numbered before those of the state machines.
    script_.numbers = {vm::Functions::main};
    while (script_.numbers.size() < script_.routines.size())
      script_.numbers.push_back(program_.functions.add({}));
    if (!canCompile(machines_)) return false;
    compileMachines(machines_);
    return true;
  }

  const std::vector<InputFile>& files_;
  std::optional<seq::LineParser> parser_;  // slow to make, and not needed for state machines
  sml::Loaded machines_;
};

}  // namespace

Compilation compile(const std::vector<InputFile>& files, const vm::Builtins& builtins,
                    const CompileOptions& options) {
  auto program = std::make_unique<vm::Program>();
  StaticSlots statics(*program);
  WholeProgram pipeline(files, *program, statics, builtins, options);
  const bool isSound = pipeline.run();
  std::vector<Diagnostic> diagnostics = pipeline.diagnostics().take();
  return {isSound ? std::move(program) : nullptr, std::move(diagnostics)};
}

}  // namespace tactus::compiler
