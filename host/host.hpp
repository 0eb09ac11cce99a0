// Owns one experiment: its configuration, instruments, program, runtime and journal. The command
// line and every other front work through it; control/ has the commands of operators.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "compiler/input/options.hpp"
#include "host/journal/options.hpp"
#include "host/output/repeat_filter.hpp"
#include "stdlib/standard_library.hpp"
#include "vm/events/event_loop.hpp"
#include "vm/jit/options.hpp"

namespace tactus::inline base {
class Sources;
}
namespace tactus::data {
class DataPath;
}
namespace tactus::drivers {
class AsioReactor;
class Nodes;
class Plugins;
class Supervisor;
}  // namespace tactus::drivers
namespace tactus::vm {
class Builtins;
class Call;
class Completion;
class Core;
class Devices;
class Heap;
class Runtime;
class Sequencer;
}  // namespace tactus::vm
namespace tactus::vm::fsm {
class Engine;
}
namespace tactus::vm::jit {
class Jit;
}

namespace tactus::host {

class DataSources;
class DryRun;
class Journal;
class Workspace;
struct Global;
struct ServerSettings;
struct SiteConfig;
namespace nats {
class Federation;
}

struct HostOptions {
  enum class Mode : std::uint8_t {
    Inspect,  // node names are checked only if any nodes are given
    Run,
    Prompt,  // live: it starts paused, can be edited, and stays up
    Serve,   // the same, with a COM handler for nodes that have no address
  };

  Mode mode = Mode::Run;
  std::vector<compiler::InputFile> files;
  std::string config;
  std::vector<std::string> nodes;        // NAME=ADDRESS
  std::vector<std::string> definitions;  // name=value
  std::string out;
  std::string nats;
  std::string host;
  bool runsOnce = false;     // a live sequence starts by itself, and the host ends with it
  bool keepsEvents = false;  // even if nothing else is stored
  bool virtualTime = false;
  bool dryRun = false;
  Nanoseconds giveUp = never;  // of a dry run, on a wait
  bool earlyUnlock = false;
  bool traceStates = false;
  JournalOptions journal;
  vm::JitOptions jit;
  // Gets the lines of --trace-states, --jit-report and --dry-run.
  std::function<void(std::string_view)> trace;
  // Called when the script reaches PAUSE, and when a live one stops for any other reason of its
  // own. Empty if nobody could resume it.
  std::function<void()> onPause;
  // Gets what is wrong with the files and with edits, if that is to be told apart.
  Reporter* textReporter = nullptr;
};

class Host {
 public:
  Host(HostOptions options, drivers::AsioReactor& reactor, stdlib::Output& output,
       Reporter& reporter);
  ~Host();
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;

  // Reads and compiles everything, and touches no instrument. False if anything was refused.
  bool load();
  // What `check` would say of these files, without touching the program.
  [[nodiscard]] std::vector<Diagnostic> check(const std::vector<compiler::InputFile>& files) const;
  // Runs the sequence and delivers its commands. False if it failed, or was aborted.
  bool run();

  // Cancels the sequence, and ends run(); its FINALLY blocks still run.
  void abort();
  // The same for a signal, which also withdraws what a sequence that has ended has left unsent.
  void interrupt();
  // Ends run() at once, and reports what is left undone.
  void halt();
  // Lets a script that isn't live go on after a PAUSE.
  void resume();
  // Disarms the hooks and interlocks that operators' statements have armed.
  void disarmOperatorsHooks();
  // Calls back once a crash could no longer undo what has been done so far.
  void whenRecorded(std::function<void()> callback);
  // The observer is called between slices of work.
  void observeRounds(std::function<void()> observer) { roundObserver_ = std::move(observer); }

  [[nodiscard]] bool isLive() const { return options_.mode >= HostOptions::Mode::Prompt; }
  [[nodiscard]] bool isStopping() const { return stopping_; }
  [[nodiscard]] const vm::Program& program() const { return *program_; }
  [[nodiscard]] const vm::Builtins& builtins() const { return *builtins_; }
  [[nodiscard]] const compiler::CompileOptions& compileOptions() const { return compileOptions_; }
  [[nodiscard]] const SiteConfig& config() const { return *config_; }
  vm::Program& program() { return *program_; }
  vm::EventLoop& loop() { return loop_; }
  drivers::Nodes& nodes() { return *nodes_; }
  [[nodiscard]] const Sources& sources() const;
  [[nodiscard]] const ServerSettings& serverSettings() const;

  // The rest exists once a host that is to run has loaded; the workspace only if it is live.
  data::DataPath& data() { return *data_; }
  Workspace& workspace() { return *workspace_; }
  // It is replaced when the state machines are reloaded, so don't keep it.
  vm::fsm::Engine& engine();
  vm::Sequencer& sequencer();
  vm::Devices& devices();
  vm::Heap& heap();
  std::vector<Global> globals();
  // Takes messages about the running program.
  Reporter& reporter() { return *messages_; }
  // The program, its memory and its tasks.
  vm::Core& core();

 private:
  bool loadNodes();
  void decideHowNodesAreReached();
  bool compileFiles(bool checkNodes);
  void makeRuntime();
  void pause(const vm::Call& call);
  void makeDataPath();
  [[nodiscard]] std::vector<compiler::InputFile> configurationTexts() const;
  void betweenRounds(bool idle);
  void deliver();
  bool finishStoring();

  HostOptions options_;
  vm::EventLoop loop_;
  RepeatFilter filter_;
  // The first takes messages about files and edits, the second those about the running program.
  // Both keep them in the store too.
  std::unique_ptr<Reporter> textMessages_;
  std::unique_ptr<Reporter> messages_;
  std::unique_ptr<drivers::Nodes> nodes_;
  std::unique_ptr<vm::Builtins> builtins_;
  std::unique_ptr<drivers::Plugins> plugins_;
  std::unique_ptr<drivers::Supervisor> processes_;
  std::unique_ptr<SiteConfig> config_;
  compiler::CompileOptions compileOptions_;
  std::unique_ptr<Workspace> workspace_;
  std::unique_ptr<vm::Program> fixedProgram_;
  vm::Program* program_ = nullptr;
  std::unique_ptr<Journal> journal_;
  std::unique_ptr<vm::Runtime> runtime_;
  std::unique_ptr<vm::jit::Jit> jit_;
  std::unique_ptr<data::DataPath> data_;
  std::unique_ptr<DataSources> sources_;
  std::unique_ptr<DryRun> dryRun_;
  std::unique_ptr<nats::Federation> federation_;
  std::uint64_t revisionSeen_ = 0;
  vm::Timer editTimer_;
  std::function<void()> roundObserver_;
  std::vector<vm::Completion> paused_;
  vm::EventLoop::TimeHold pauseHold_;
  bool stopping_ = false;
  bool aborted_ = false;
  bool halted_ = false;
  bool wasTakenOver_ = false;  // by another process that has taken over
};

}  // namespace tactus::host
