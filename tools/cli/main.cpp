// The command line. CLI11 is slow to compile, so nothing else is here.
#include <CLI/CLI.hpp>
#include <csignal>
#include <cstdio>

#include "base/system/worker.hpp"
#include "base/text/suggest.hpp"
#include "base/time/durations.hpp"
#include "base/time/nanoseconds.hpp"
#include "tools/cli/usage.hpp"
#include "tools/launch/commands.hpp"

namespace tactus::tools {
namespace {

CLI::App* addScriptCommand(CLI::App& app, const char* name, const char* help,
                           ScriptArguments& arguments) {
  CLI::App* command = app.add_subcommand(name, help);
  command
      ->add_option(
          "files", arguments.files,
          "Sequences (.seq), which run in this order, and state machines (.sml, .smi, .fsm)")
      ->required()
      ->type_name("FILE");
  command->add_option("--config", arguments.config, "Read nodes and their limits from this file")
      ->type_name("FILE");
  command
      ->add_option("--node", arguments.nodes,
                   "Give a node's address, as in HV=tcp://10.0.0.5:5025 or HV=sim:hv.yaml")
      ->type_name("NAME=ADDRESS")
      ->allow_extra_args(false);
  command->add_option("-D", arguments.definitions, "Set a PARAM")
      ->type_name("name=value")
      ->allow_extra_args(false);
  return command;
}

void addRunOptions(CLI::App& command, ScriptArguments& arguments) {
  command.add_flag("--virtual-time", arguments.virtualTime,
                   "Skip through waits, on a simulated clock");
  command.add_option("--out", arguments.out, "Store data here, and not in ./tactus-data")
      ->type_name("DIR");
  command
      .add_option_function<std::string>(
          "--jit",
          [&arguments](const std::string& mode) {
            using Mode = vm::JitOptions::Mode;
            arguments.jit.mode =
                mode == "auto" ? Mode::Auto : (mode == "on" ? Mode::On : Mode::Off);
          },
          "Compile to machine code: what is hot, everything, or nothing")
      ->check(CLI::IsMember({"auto", "on", "off"}));
  command.add_option("--nats", arguments.nats, "Join other hosts through these NATS servers")
      ->type_name("URL,…");
  command.add_option("--host", arguments.host, "Which of the configuration's hosts this is")
      ->type_name("NAME");
  command.add_flag("--jit-report", arguments.jit.reports,
                   "At the end, say what was compiled and what fell back");
  command.add_flag("--trace-states", arguments.traceStates,
                   "Log each change of a state to standard error");
  command.add_flag("--early-unlock", arguments.earlyUnlock,
                   "An if of SML releases its locks once it has chosen its branch");
  command
      .add_option("--traffic", arguments.traffic,
                  "Log what is sent and received to this file; - is standard error")
      ->type_name("FILE");
  CLI::Option* journal =
      command
          .add_option("--journal", arguments.journal, "Keep what is needed to go on after a crash")
          ->type_name("DIR");
  CLI::Option* resume =
      command.add_flag("--resume", arguments.resume, "Go on from the journal")->needs(journal);
  CLI::Option* dryRun =
      command
          .add_flag("--dry-run", arguments.dryRun,
                    "Run in virtual time against simulations, store nothing, and say what was done")
          ->excludes(resume);
  command
      .add_option_function<std::string>(
          "--give-up",
          [&arguments](const std::string& text) {
            arguments.giveUpSeconds = parseDuration(text).value_or(0);
            if (arguments.giveUpSeconds == 0 || !isDuration(arguments.giveUpSeconds))
              throw CLI::ValidationError("--give-up", "it needs a duration, such as 7d");
          },
          "End a dry run at a wait that has lasted this long; by default 1d")
      ->type_name("TIME")
      ->needs(dryRun);
  command
      .add_option("--doubtful", arguments.doubtful,
                  "What to do with a command that was going out at the crash")
      ->check(CLI::IsMember({"resend", "skip"}))
      ->needs(resume);
  command
      .add_flag("--accept-loss", arguments.acceptsLoss,
                "Go on even if data from before the crash is missing")
      ->needs(resume);
}

CLI::App* addLiveCommand(CLI::App& app, const char* name, const char* help,
                         ScriptArguments& arguments) {
  CLI::App* command = addScriptCommand(app, name, help, arguments);
  command->get_option("files")->required(false);
  addRunOptions(*command, arguments);
  command
      ->add_option("--log", arguments.log,
                   "Append edits and operators' commands to this file; - is standard error")
      ->type_name("FILE");
  return command;
}

CLI::App* addStoredCommand(CLI::App& app, const char* name, const char* help,
                           StoredArguments& arguments) {
  CLI::App* command = app.add_subcommand(name, help);
  command->add_option("folder", arguments.folder, "Where the data is; by default tactus-data")
      ->type_name("DIR");
  command
      ->add_option("--run", arguments.runs,
                   "Only this run, a range such as 3..7, or last; 0 is between runs")
      ->type_name("N");
  command->add_option("-o,--output", arguments.output, "Write to this file")->type_name("FILE");
  return command;
}

void addFormat(CLI::App& command, StoredArguments& arguments) {
  command.add_option("--format", arguments.format, "CSV, or JSON Lines")
      ->check(CLI::IsMember({"csv", "jsonl"}));
}

void addTimeRange(CLI::App& command, StoredArguments& arguments) {
  command
      .add_option("--from", arguments.from,
                  "From this ISO date, or seconds or nanoseconds since 1970")
      ->type_name("TIME");
  command
      .add_option("--to", arguments.to, "Up to and including this one; a date means its whole day")
      ->type_name("TIME");
}

// Gives the option for streams.
CLI::Option* addDataChoice(CLI::App& command, StoredArguments& arguments) {
  CLI::App* choice = command.add_option_group("Data")->require_option(1);
  CLI::Option* stream =
      choice->add_option("--stream", arguments.stream, "A stream; * stands for any text")
          ->type_name("NAME");
  choice->add_option("--points", arguments.points, "The points that match")->type_name("PATTERN");
  command.add_option("--cycle", arguments.cycle, "Only this cycle")->type_name("N")->needs(stream);
  addTimeRange(command, arguments);
  return stream;
}

void addLogOptions(CLI::App& command, LogArguments& filter) {
  command.add_option("--kind", filter.kinds, "Only these")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(CLI::IsMember({"message", "alarm", "state", "action", "run"}));
  command.add_option("--level", filter.level, "Only this level and worse")
      ->check(CLI::IsMember({"note", "warning", "error", "fatal"}));
  command
      .add_option("--match", filter.match,
                  "Only lines with this text, in any case; * stands for any")
      ->type_name("TEXT");
  command.add_option("-n,--last", filter.last, "Only the last N")
      ->type_name("N")
      ->check(CLI::NonNegativeNumber);
  command.add_flag("-f,--follow", filter.follows, "Go on showing what comes");
}

// CLI11's own message doesn't name a misspelt subcommand, or suggest an option.
std::string explain(CLI::App& app, const CLI::ParseError& error) {
  const std::vector<std::string> unused = app.remaining(true);
  if (unused.empty()) return error.what();
  const std::string word = unused.front().substr(0, unused.front().find('='));
  Suggester suggester(word);
  const std::vector<CLI::App*> chosen = app.get_subcommands();
  if (chosen.empty()) {
    for (const CLI::App* command : app.get_subcommands({})) suggester.consider(command->get_name());
  } else {
    for (const CLI::Option* option : chosen.front()->get_options())
      suggester.consider(option->get_name());
  }
  std::string hint = suggester.hint();
  if (chosen.empty() && word.ends_with(".seq")) hint = "did you mean tactus run " + word + "?";
  return (word.starts_with('-') ? "there is no option " : "unexpected argument ") + word +
         (hint.empty() ? "" : "; " + hint);
}

void addUsage(const CLI::App& command, Usage& usage) {
  for (const CLI::Option* option : command.get_options()) {
    const std::string type = option->get_items_expected_max() == 0 ? "" : option->get_type_name();
    const std::size_t choices = type.find('{');
    Usage::Option& added = usage.options.emplace_back(Usage::Option{
        {},
        choices != std::string::npos ? type.substr(choices) : type.substr(0, type.find(':')),
        option->get_description()});
    for (const std::string& name : option->get_snames()) added.names.push_back("-" + name);
    for (const std::string& name : option->get_lnames()) added.names.push_back("--" + name);
  }
  for (const CLI::App* group : command.get_subcommands({})) addUsage(*group, usage);
}

std::vector<Usage> usageOf(const CLI::App& app) {
  std::vector<Usage> commands;
  for (const CLI::App* command : app.get_subcommands({}))
    addUsage(*command,
             commands.emplace_back(Usage{command->get_name(), command->get_description()}));
  return commands;
}

// Where the parser puts what it reads, and what each subcommand then does with that.
struct CommandLine {
  CLI::App app{"Tactus runs physics experiments from text.", "tactus"};
  std::map<const CLI::App*, std::function<int()>> actions;

  ScriptArguments script;
  GraphArguments drawing;
  SimArguments simulation;
  StoredArguments stored;
  LogArguments filter;
  PlotArguments axes;
  BusArguments bus;
  bool onlyChecks = false;
  std::string folder = ".";
  std::string shell;

  void addRunning();
  void addChecking();
  void addGraph();
  void addSim();
  void addStored();
  void addBus();
  void addHelping();
};

void CommandLine::addRunning() {
  CLI::App* run = addScriptCommand(app, "run", "Run a sequence to its end", script);
  addRunOptions(*run, script);
  actions[run] = [this] { return runCommand(script); };
  CLI::App* serve = addLiveCommand(app, "serve", "Stay up, and take commands on a port", script);
  serve->add_option("--port", script.port, "Listen here, and not on cmdPort; 0 picks a free port")
      ->type_name("N");
  actions[serve] = [this] { return serveCommand(script); };
  for (CLI::App* command : {run, serve})
    command->add_option("--http", script.http, "Serve the console on this port; 0 picks a free one")
        ->type_name("PORT");
  CLI::App* repl = addLiveCommand(app, "repl", "Open a prompt", script);
  CLI::Option* connect =
      repl->add_option("--connect", script.connect, "Attach to a server")->type_name("HOST:PORT");
  for (CLI::Option* other : repl->get_options()) {
    if (other != connect && other->get_name() != "--config" && other != repl->get_help_ptr())
      connect->excludes(other);
  }
  actions[repl] = [this] { return replCommand(script); };
}

void CommandLine::addChecking() {
  CLI::App* check = addScriptCommand(app, "check", "Compile, and run nothing", script);
  actions[check] = [this] { return checkCommand(script); };
  CLI::App* verify =
      addScriptCommand(app, "verify", "Find livelocks, deadlocks and dead states", script);
  verify->add_flag("--early-unlock", script.earlyUnlock, "As for run");
  actions[verify] = [this] { return verifyCommand(script); };
  for (CLI::App* command : {check, verify})
    command
        ->add_option("--format", script.format, "Messages for people, or JSON on standard output")
        ->check(CLI::IsMember({"text", "json"}));
  CLI::App* format = app.add_subcommand("fmt", "Lay files out in the usual way");
  format->add_option("files", script.files, "Files or folders; - is a script on standard input")
      ->required()
      ->type_name("FILE");
  format->add_flag("--check", onlyChecks, "Change nothing, and fail if a file would change");
  actions[format] = [this] { return fmtCommand(script.files, onlyChecks); };
  CLI::App* lsp = app.add_subcommand("lsp", "Serve an editor, on standard input and output");
  lsp->add_option("--config", script.config, "Check and complete the names of this file's nodes")
      ->type_name("FILE");
  lsp->add_flag("--stdio")->description("Changes nothing; some editors pass it");
  actions[lsp] = [this] { return lspCommand(script); };
  const CLI::App* disasm = addScriptCommand(app, "disasm", "Show the bytecode", script);
  actions[disasm] = [this] { return disasmCommand(script); };
}

void CommandLine::addGraph() {
  CLI::App* graph =
      addScriptCommand(app, "graph", "Draw the tree of state machines, or one class", script);
  graph->add_option("--format", drawing.format, "Graphviz's dot, or mermaid")
      ->check(CLI::IsMember({"dot", "graphviz", "mermaid"}));
  CLI::Option* oneClass =
      graph->add_option("--class", drawing.className, "Draw the states of this class or object")
          ->type_name("NAME");
  graph->add_option("--root", drawing.root, "Draw only this object and what is below it")
      ->type_name("NAME")
      ->excludes(oneClass);
  graph->add_option("--depth", drawing.depth, "Draw only this many levels below the top")
      ->check(CLI::PositiveNumber)
      ->excludes(oneClass);
  actions[graph] = [this] { return graphCommand(script, drawing); };
}

void CommandLine::addSim() {
  CLI::App* sim = app.add_subcommand("sim", "Serve a simulated instrument on a loopback port");
  sim->add_option("file", simulation.file, "A pyvisa-sim definition")
      ->required()
      ->type_name("FILE.yaml");
  sim->add_option("--port", simulation.port, "The port; 0 picks a free one")
      ->required()
      ->check(CLI::Range(0, 65535));
  sim->add_option("--device", simulation.device,
                  "Which of the file's devices; by default the first")
      ->type_name("NAME");
  actions[sim] = [this] { return simCommand(simulation); };
}

void CommandLine::addStored() {
  CLI::App* exporting =
      addStoredCommand(app, "export", "Write stored data as CSV or JSON Lines", stored);
  addDataChoice(*exporting, stored);
  actions[exporting] = [this] { return exportCommand(stored); };
  CLI::App* runs = addStoredCommand(app, "runs", "List the stored runs", stored);
  actions[runs] = [this] { return runsCommand(stored); };
  CLI::App* log =
      addStoredCommand(app, "log", "Show stored messages, alarms, states and actions", stored);
  addTimeRange(*log, stored);
  addLogOptions(*log, filter);
  actions[log] = [this] { return logCommand(stored, filter); };
  for (CLI::App* command : {exporting, runs, log}) addFormat(*command, stored);
  CLI::App* plot = addStoredCommand(app, "plot", "Draw a stream or points as SVG", stored);
  CLI::Option* ofStream = addDataChoice(*plot, stored);
  plot->add_option("-x,--x", axes.x, "Draw against this field, and not time")
      ->type_name("FIELD")
      ->needs(ofStream);
  plot->add_option("-y,--y", axes.y, "Draw only these fields")
      ->type_name("FIELD,…")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->needs(ofStream);
  actions[plot] = [this] { return plotCommand(stored, axes); };
}

void CommandLine::addBus() {
  CLI::App* distributor =
      app.add_subcommand("distributor", "Route n2EDM's messages between FIFOs, and start programs");
  distributor
      ->add_option("--port", bus.port, "Also take the dispatcher's commands on this loopback port")
      ->type_name("N");
  actions[distributor] = [this] { return distributorCommand(bus); };
  CLI::App* comhandler = app.add_subcommand("comhandler", "Join a node's ports to the distributor");
  comhandler->add_option("--config,config", bus.config, "By default conf_n2comhandler.cfg")
      ->type_name("FILE");
  comhandler->add_option("--out", bus.out, "Store data here, and not in FOLDER/data/MODULE")
      ->type_name("DIR");
  actions[comhandler] = [this] { return comhandlerCommand(bus); };
  for (CLI::App* command : {distributor, comhandler})
    command->add_option("--folder", bus.folder, "Where the FIFOs are; by default /n2edm")
        ->type_name("DIR");
}

int print(const std::string& text) {
  return std::cout << text << std::flush ? host::Success : host::FailedWhileRunning;
}

void CommandLine::addHelping() {
  actions[app.add_subcommand("builtins", "List the builtins")] = builtinsCommand;
  CLI::App* init = app.add_subcommand("init", "Start a small project that works");
  init->add_option("folder", folder, "Where; by default here")->type_name("DIR");
  actions[init] = [this] { return initCommand(folder); };
  CLI::App* completion = app.add_subcommand("completion", "Print a script that completes commands");
  completion->add_option("shell", shell, "The shell that it is for")
      ->required()
      ->check(CLI::IsMember({"bash", "zsh", "fish"}));
  actions[completion] = [this] { return print(completionScript(shell, usageOf(app))); };
  actions[app.add_subcommand("man", "Print the man page")] = [this] {
    return print(manPage(TACTUS_VERSION, usageOf(app)));
  };
}

int dispatch(int count, char** words) {
  CommandLine line;
  CLI::App& app = line.app;
  app.set_version_flag("--version", "tactus " TACTUS_VERSION);
  app.require_subcommand(1);
  line.addRunning();
  line.addChecking();
  line.addGraph();
  line.addSim();
  line.addStored();
  line.addBus();
  line.addHelping();
  try {
    app.parse(count, words);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    std::cerr << (count == 1 ? app.help()
                             : "tactus: error: " + explain(app, error) +
                                   "\n      help: see tactus --help\n");
    return host::Refused;
  }
  return line.actions.at(app.get_subcommands().front())();
}

}  // namespace
}  // namespace tactus::tools

int main(int count, char** words) try {
  // A closed pipe or a file at its size limit must be an error that we handle, with the clean-up.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  const int status = tactus::tools::dispatch(count, words);
  if (tactus::hasAbandonedThread()) std::_Exit(status);
  return status;
} catch (const std::bad_alloc&) {
  std::fputs("tactus: error: the computer has no memory left\n", stderr);
  return 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "tactus: error: %s\n", error.what());
  return 1;
}
