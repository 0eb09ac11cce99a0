// The subcommands of `tactus`. Each gives the exit status.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>
#include "host/exit_status.hpp"
#include "vm/jit/options.hpp"

namespace tactus::tools {

struct ScriptArguments {
  std::vector<std::string> files;
  std::string config;
  std::vector<std::string> nodes;
  std::vector<std::string> definitions;
  bool virtualTime = false;
  bool dryRun = false;
  double giveUpSeconds = 86400;
  bool earlyUnlock = false;
  bool traceStates = false;
  vm::JitOptions jit;
  std::string out;
  std::string nats;
  std::string host;
  std::string traffic;
  std::string journal;
  bool resume = false;
  std::string doubtful;
  bool acceptsLoss = false;
  std::optional<std::uint16_t> http;
  bool runsOnce = false;
  std::string format;  // of check and verify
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

// Of distributor and comhandler.
struct BusArguments {
  std::string folder = "/n2edm";
  std::optional<std::uint16_t> port;
  std::string config = "conf_n2comhandler.cfg";
  std::string out;
};

// Of the commands that read stored data.
struct StoredArguments {
  std::string folder = "tactus-data";
  std::string stream;
  std::string points;
  std::string runs;
  std::optional<std::int64_t> cycle;
  std::string from;
  std::string to;
  std::string format;
  std::string output;
};

struct LogArguments {
  std::vector<std::string> kinds;
  std::string level = "note";
  std::string match;
  std::optional<std::int64_t> last;
  bool follows = false;
};

struct PlotArguments {
  std::string x;
  std::vector<std::string> y;
};

int runCommand(const ScriptArguments& arguments);
int serveCommand(ScriptArguments arguments);
int replCommand(const ScriptArguments& arguments);
int checkCommand(const ScriptArguments& arguments);
int verifyCommand(const ScriptArguments& arguments);
int fmtCommand(const std::vector<std::string>& paths, bool onlyChecks);
int lspCommand(const ScriptArguments& arguments);
int disasmCommand(const ScriptArguments& arguments);
int graphCommand(const ScriptArguments& arguments, const GraphArguments& graph);
int exportCommand(const StoredArguments& arguments);
int runsCommand(const StoredArguments& arguments);
int logCommand(const StoredArguments& arguments, const LogArguments& filter);
int plotCommand(const StoredArguments& arguments, const PlotArguments& plot);
int distributorCommand(const BusArguments& arguments);
int comhandlerCommand(const BusArguments& arguments);
int initCommand(const std::string& folder);
int builtinsCommand();
int simCommand(const SimArguments& arguments);

}  // namespace tactus::tools
