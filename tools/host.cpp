#include "tools/host.hpp"

#include <fmt/core.h>

#include <utility>

#include "drivers/asio_reactor.hpp"
#include "tools/machine_setup.hpp"

namespace tactus {

Host::Host(HostOptions options, AsioReactor& reactor, Output& output, Reporter& reporter)
    : options_(std::move(options)),
      reporter_(reporter),
      loop_(options_.virtualTime ? Clock::Kind::Virtual : Clock::Kind::Monotonic, reactor),
      filter_(reporter, loop_.clock()),
      nodes_(reactor, loop_, filter_),
      pauseHold_(loop_) {
  addInstrumentBuiltins(builtins_, nodes_);
  addStandardLibrary(builtins_, output);
  builtins_.beginTopic(Builtins::statements);
  builtins_.add("PAUSE()", "", [this](Call& call) { pause(call); });
}

bool Host::load() {
  const bool nodesLoaded = loadNodes();
  const bool nodesGiven = !options_.config.empty() || !options_.nodes.empty();
  return compileFiles(nodesLoaded && (options_.willRun || nodesGiven)) && nodesLoaded;
}

bool Host::loadNodes() {
  bool loaded = options_.config.empty() || readSiteConfig(options_.config, config_, reporter_);
  for (const auto& [pattern, limits] : config_.deviceLimits) nodes_.limitDevices(pattern, limits);
  const auto attempt = [&](const auto& step) {
    try {
      step();
    } catch (const InputError& error) {
      reporter_.report(error.diagnostic);
      loaded = false;
    }
  };
  for (const std::string& option : options_.nodes)
    attempt([&] { applyNodeOption(option, config_); });
  for (const NodeSettings& node : config_.nodes) {
    if (!node.address.text.empty()) attempt([&] { nodes_.add(node); });
  }
  return loaded;
}

bool Host::compileFiles(bool checkNodes) {
  CompileOptions compileOptions{.canPause = options_.onPause || !options_.willRun,
                                .hasAllFiles = options_.willRun};
  if (checkNodes) {
    compileOptions.nodes = nodes_.names();
    for (const DeviceSettings& device : config_.devices)
      compileOptions.nodes->push_back(device.name);
  }
  for (const std::string& definition : options_.definitions) {
    const std::size_t equals = definition.find('=');
    if (equals == 0 || equals == std::string::npos) {
      reporter_.report({.message = fmt::format("-D {}: expected name=value", definition)});
      return false;
    }
    compileOptions.definitions.push_back(
        {definition.substr(0, equals), definition.substr(equals + 1)});
  }
  Compilation compilation = compile(options_.files, builtins_, compileOptions);
  for (Diagnostic& diagnostic : compilation.diagnostics) reporter_.report(std::move(diagnostic));
  program_ = std::move(compilation.program);
  return program_ != nullptr && checkSetup(*program_, config_, reporter_);
}

bool Host::run() {
  if (options_.virtualTime && nodes_.anyReal()) {
    reporter_.warn("--virtual-time skips every SLEEP, but some nodes are real instruments");
  }
  machine_ = std::make_unique<Machine>(*program_, builtins_, loop_, filter_, config_.memoryLimit);
  applySetup(*machine_, config_, options_.earlyUnlock);
  if (options_.trace) traceStates(*machine_, options_.traceStates, options_.trace);
  loop_.restartClock();
  const Machine::Outcome outcome = machine_->run();
  pauseHold_.set(false);
  if (!halted_) nodes_.finish();
  while (!halted_ && !nodes_.isFinished()) loop_.advance();

  if (std::vector<Note> unfinished = machine_->scheduler().positions(); !unfinished.empty()) {
    filter_.report(
        {.message = "stopped before the clean-up had finished", .notes = std::move(unfinished)});
  }
  const bool delivered = nodes_.confirmDelivery();
  filter_.flush();
  return outcome == Machine::Outcome::Completed && delivered;
}

void Host::abort() {
  if (!machine_) return;
  machine_->abort();
  pauseHold_.set(false);
}

void Host::halt() {
  halted_ = true;
  if (machine_) machine_->halt();
}

void Host::pause(const Call& call) {
  reporter_.report({Severity::Note, call.place(), "paused"});
  paused_.push_back(call.suspend());
  pauseHold_.set(true);
  options_.onPause();
}

void Host::resume() {
  pauseHold_.set(false);
  for (const Completion& done : std::exchange(paused_, {})) done([] { return Value(); });
}

}  // namespace tactus
