// The subcommands of `tactus`. Each gives the exit status.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace tactus {

struct ScriptArguments {
  std::vector<std::string> files;
  std::string config;
  std::vector<std::string> nodes;
  std::vector<std::string> definitions;
  bool virtualTime = false;
  bool earlyUnlock = false;
  bool traceStates = false;
  std::string traffic;
  std::string journal;
  bool resume = false;
  std::string doubtful;
  // Of serve and repl.
  std::string log;
  std::optional<std::uint16_t> port;
  std::string connect;
};

struct GraphArguments {
  std::string format = "dot";
  std::string className;
  std::string root;
  std::size_t depth = 0;
};

struct SimArguments {
  std::string file;
  std::string device;
  std::uint16_t port = 0;
};

int runCommand(const ScriptArguments& arguments);
int serveCommand(ScriptArguments arguments);
int replCommand(const ScriptArguments& arguments);
int checkCommand(const ScriptArguments& arguments);
int disasmCommand(const ScriptArguments& arguments);
int graphCommand(const ScriptArguments& arguments, const GraphArguments& graph);
int builtinsCommand();
int simCommand(const SimArguments& arguments);

}  // namespace tactus
