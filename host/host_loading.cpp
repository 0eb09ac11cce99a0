// Turns files and options into a runtime that is ready to run.
#include <fmt/core.h>

#include <utility>

#include "compiler/compile.hpp"
#include "drivers/nodes/nodes.hpp"
#include "drivers/plugins/plugins.hpp"
#include "drivers/process/supervisor.hpp"
#include "host/config/hosts_config.hpp"
#include "host/config/site_config.hpp"
#include "host/data_setup.hpp"
#include "host/dry_run/dry_run.hpp"
#include "host/editing/workspace.hpp"
#include "host/federation/federation.hpp"
#include "host/host.hpp"
#include "host/journal/journal.hpp"
#include "host/machine_setup.hpp"
#include "vm/builtins/builtins.hpp"
#include "vm/jit/jit.hpp"
#include "vm/runtime/runtime.hpp"
#include "vm/sequence/sequencer.hpp"
#include "vm/tasks/withdrawals.hpp"

namespace tactus::host {

using Mode = HostOptions::Mode;

bool Host::load() try {
  const bool willRun = options_.mode != Mode::Inspect;
  if (!options_.journal.folder.empty()) {
    journal_ = std::make_unique<Journal>(options_.journal, loop_, *messages_);
  }
  const bool nodesLoaded = loadNodes();
  const bool nodesGiven = !options_.config.empty() || !options_.nodes.empty();
  const bool checkNodes =
      nodesLoaded && ((willRun && !options_.dryRun) || nodesGiven) && options_.mode != Mode::Serve;
  if (!compileFiles(checkNodes) || !nodesLoaded) return false;
  if (willRun) makeRuntime();
  return true;
} catch (const InputError& error) {
  textMessages_->report(error.diagnostic);
  return false;
}

bool Host::loadNodes() {
  bool loaded =
      options_.config.empty() || readSiteConfig(options_.config, *config_, *textMessages_);
  for (const auto& [pattern, limits] : config_->deviceLimits) nodes_->limitDevices(pattern, limits);
  const auto attempt = [&](const auto& step) {
    try {
      step();
    } catch (const InputError& error) {
      textMessages_->report(error.diagnostic);
      loaded = false;
    }
  };
  for (const std::string& option : options_.nodes)
    attempt([&] { applyNodeOption(option, *config_); });
  attempt([this] { decideHowNodesAreReached(); });
  for (const std::string& path : config_->plugins)
    attempt([&] { plugins_->load(path, config_->pluginsPlace); });
  for (const drivers::NodeSettings& node : config_->nodes)
    attempt([&] { nodes_->add(node, *plugins_); });
  for (const auto& [name, process] : config_->processes) processes_->add(name, process);
  if (options_.mode == Mode::Serve) nodes_->openBridge(config_->server.moduleName);
  return loaded;
}

void Host::decideHowNodesAreReached() {
  if (options_.dryRun) {
    processes_->pretend();
    replaceHardware(*config_);
  } else if (options_.mode != Mode::Inspect) {
    becomeHost(options_.nats, options_.host, *config_);
    if (config_->nats.isOn())
      federation_ = nats::Federation::make(config_->nats, *nodes_, loop_, *messages_);
  } else {
    for (drivers::NodeSettings& node : config_->nodes) {
      if (node.address.text == "nats:") node.address.text = "echo:";
    }
  }
}

bool Host::compileFiles(bool checkNodes) {
  const bool willRun = options_.mode != Mode::Inspect;
  compileOptions_ = {.canPause = options_.onPause || !willRun || options_.dryRun,
                     .hasAllFiles = willRun,
                     .marksLines = options_.dryRun};
  for (const vm::DeviceSettings& device : config_->devices) {
    if (!device.className.empty())
      compileOptions_.devices.push_back({device.name, device.className});
  }
  if (checkNodes) {
    compileOptions_.nodes = nodes_->names();
    for (const vm::DeviceSettings& device : config_->devices)
      compileOptions_.nodes->push_back(device.name);
  }
  for (const std::string& definition : options_.definitions) {
    const std::size_t equals = definition.find('=');
    if (equals == 0 || equals == std::string::npos) {
      textMessages_->report({.message = fmt::format("-D {}: expected name=value", definition)});
      return false;
    }
    compileOptions_.definitions.push_back(
        {definition.substr(0, equals), definition.substr(equals + 1)});
  }
  // A live script may read a variable that only an operator sets. One that runs by itself may not.
  std::vector<Diagnostic> errors =
      options_.runsOnce ? check(options_.files) : std::vector<Diagnostic>();
  std::erase_if(errors, [](const Diagnostic& one) { return one.severity != Severity::Error; });
  for (const Diagnostic& error : errors) textMessages_->report(error);
  if (!errors.empty()) return false;
  if (isLive() || journal_) {
    workspace_ = std::make_unique<Workspace>(*builtins_, compileOptions_, isLive(), *textMessages_);
    if (workspace_->load(options_.files)) program_ = &workspace_->program();
  } else {
    compiler::Compilation compilation =
        compiler::compile(options_.files, *builtins_, compileOptions_);
    for (Diagnostic& diagnostic : compilation.diagnostics)
      textMessages_->report(std::move(diagnostic));
    fixedProgram_ = std::move(compilation.program);
    program_ = fixedProgram_.get();
  }
  return program_ != nullptr && checkSetup(*program_, *config_, *textMessages_) &&
         (!checkNodes || checkPolls(*program_, *config_, *textMessages_));
}

std::vector<Diagnostic> Host::check(const std::vector<compiler::InputFile>& files) const {
  return compiler::compile(files, *builtins_, compileOptions_).diagnostics;
}

void Host::makeRuntime() {
  if (journal_) {
    std::vector<std::string> invocation = {isLive() ? "serve or repl" : "run"};
    for (const compiler::InputFile& file : options_.files) invocation.push_back(file.path);
    for (const std::string& definition : options_.definitions)
      invocation.push_back("-D " + definition);
    if (options_.virtualTime) invocation.emplace_back("--virtual-time");
    journal_->restoreProgram(std::move(invocation), *workspace_);
  }
  runtime_ =
      std::make_unique<vm::Runtime>(*program_, *builtins_, loop_, *messages_, config_->memoryLimit);
  runtime_->withdrawals().reach(*nodes_);
  if (options_.jit.mode != vm::JitOptions::Mode::Off)
    jit_ = std::make_unique<vm::jit::Jit>(*runtime_, options_.jit);
  const auto setUp = [this] {
    applySetup(*program_, devices(), engine(), *config_, options_.earlyUnlock);
  };
  setUp();
  if (workspace_) workspace_->attach(*runtime_, setUp);
  if (options_.trace) traceStates(runtime_->machines(), options_.traceStates, options_.trace);
  if (isLive()) runtime_->sequencer().makeLive(options_.onPause, options_.runsOnce);
  loop_.restartClock();
  makeDataPath();
  processes_->attach(*runtime_);
  if (options_.dryRun)
    dryRun_ = std::make_unique<DryRun>(*runtime_, *nodes_, isLive() ? never : options_.giveUp);
  if (federation_) {
    if (!config_->nats.points.empty()) data_->store.open();
    federation_->join(*runtime_, data_->points, [this] {
      wasTakenOver_ = true;
      abort();
    });
  }
  if (journal_) journal_->start(*runtime_, *nodes_, *data_);
}

void Host::makeDataPath() {
  data::DataSettings settings = config_->data.settings;
  settings.storage.wasNamed = !options_.out.empty() || options_.keepsEvents;
  if (!options_.out.empty()) settings.storage.folder = options_.out;
  data_ = std::make_unique<data::DataPath>(*runtime_, std::move(settings), filter_);
  data_->runs.record.setTextSource([this] {
    std::vector<data::RunText> texts;
    for (compiler::InputFile& file : configurationTexts())
      texts.push_back({"configuration", file.path, std::move(*file.text)});
    for (compiler::InputFile& file : workspace_ ? workspace_->texts() : textsOf(*program_)) {
      if (!file.path.starts_with('<'))
        texts.push_back({"script", file.path, std::move(*file.text)});
    }
    return texts;
  });
  data_->store.prepare(mayStore(*program_, *builtins_, config_->data));
  sources_ =
      std::make_unique<DataSources>(config_->data, *runtime_, *data_, *nodes_, nodes_->reactor());
}

std::vector<compiler::InputFile> Host::configurationTexts() const {
  std::string options = options_.virtualTime ? "--virtual-time\n" : "";
  for (const std::string& node : options_.nodes) options += fmt::format("--node {}\n", node);
  for (const std::string& definition : options_.definitions)
    options += fmt::format("-D {}\n", definition);
  std::vector<compiler::InputFile> texts = {{"options", options}};
  for (const auto& [path, text] : config_->files) texts.push_back({path, text});
  return texts;
}

}  // namespace tactus::host
