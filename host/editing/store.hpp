// What a Workspace holds. Only its own parts see this.
#pragma once

#include <map>
#include <set>

#include "compiler/live/document.hpp"
#include "compiler/live/mend.hpp"
#include "compiler/seq/generate/generate.hpp"
#include "host/editing/workspace.hpp"

namespace tactus::live {

// Documents and texts go by their files' paths.
struct Texts {
  std::vector<InputFile> files;
  std::map<std::string, Document> documents;
  std::map<std::string, std::string> asRead;
};

struct Store {
  Store(const Builtins& known, CompileOptions given, bool live, Reporter& listener)
      : builtins(known), options(std::move(given)), isLive(live), reporter(listener) {}

  const Builtins& builtins;
  CompileOptions options;
  bool isLive;
  Reporter& reporter;
  Program program;
  std::optional<StaticSlots> statics{program};
  ParseContext parsing{program.sources};
  Texts texts;
  std::vector<std::string> machineFiles;  // that the model was made from

  Runtime* runtime = nullptr;
  std::function<void()> onNewEngine;
  std::uint64_t revision = 0;
  std::size_t changes = 0;
  bool edited = false;
  std::size_t editsSinceLoad = 0;
  std::vector<Diagnostic> troubles;
  std::set<std::string> reportedTroubles;
};

inline constexpr std::size_t changesBetweenSweeps = 64;

// The sequence of a workspace that was given no script.
inline constexpr std::string_view unnamedSequence = "sequence";

// Compiles `candidate`, and installs it. A strict build changes nothing if there is any error;
// otherwise lines with errors are skipped.
bool buildStrictly(Store& store, Texts candidate);
void buildLeniently(Store& store);
// Only the state machines, from the texts as they were read.
bool buildMachines(Store& store);

// The functions of one origin that others can call by name.
std::vector<seq::OutsideFunction> callableFunctions(const Program& program,
                                                    Function::Origin origin);
// Fills in Script::numbers: a routine keeps the number that its identity has. Gives the new ones.
std::vector<std::uint32_t> assignNumbers(seq::Script& script,
                                         const std::vector<std::string>& identities,
                                         Program& program);

}  // namespace tactus::live
