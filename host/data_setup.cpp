#include "host/data_setup.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/scpi/node_command.hpp"
#include "vm/builtins/builtins.hpp"
#include "vm/bytecode/names.hpp"
#include "vm/tasks/core.hpp"

namespace tactus::host {
namespace {

bool hasSources(const DataConfig& config) {
  return !config.polls.empty() || !config.monitors.empty() || !config.ports.empty() ||
         !config.settings.heartbeats.empty();
}

}  // namespace

void MessageTap::report(Diagnostic diagnostic) {
  if (data_) {
    const Place& place = diagnostic.place;
    std::string text = diagnostic.message;
    for (const Note& note : diagnostic.notes) text += "; " + note.message;
    data_->store.log(
        {data::Event::Kind::Message, static_cast<data::Event::Level>(diagnostic.severity),
         place.line == 0 ? place.file : fmt::format("{}:{}", place.file, place.line), text});
  }
  next_.report(std::move(diagnostic));
}

bool checkPolls(const vm::Program& program, const SiteConfig& config, Reporter& reporter) {
  std::vector<std::string> known;
  known.reserve(config.nodes.size() + config.devices.size());
  for (const drivers::NodeSettings& node : config.nodes) known.push_back(node.name);
  for (const vm::DeviceSettings& device : config.devices) known.push_back(device.name);
  bool sound = true;
  for (const drivers::PollSettings& poll : config.data.polls) {
    const std::string_view node = splitNodeCommand(poll.question)->node;
    if (std::find(known.begin(), known.end(), node) != known.end() ||
        !vm::fsm::findDeclared(program.machines(), node).empty())
      continue;
    reporter.report({Severity::Error, poll.place, fmt::format("there is no node {}", node),
                     unknownNodeHint(node, known)});
    sound = false;
  }
  for (const drivers::NodeSettings& node : config.nodes) {
    if (node.monitors.empty() || !node.address.text.empty()) continue;
    reporter.report({Severity::Error, node.monitorPlace,
                     fmt::format("there is no node {} with an address", node.name),
                     unknownNodeHint(node.name, {})});
    sound = false;
  }
  return sound;
}

bool mayStore(const vm::Program& program, const vm::Builtins& builtins, const DataConfig& config) {
  bool stores = hasSources(config);
  program.functions.forEach([&](const vm::Function& function) {
    stores =
        stores ||
        std::any_of(function.code.begin(), function.code.end(), [&](const vm::Instruction& code) {
          return code.op == vm::Op::CallBuiltin && builtins[code.c].stores;
        });
  });
  return stores;
}

std::vector<compiler::InputFile> textsOf(const vm::Program& program) {
  std::vector<compiler::InputFile> files;
  program.sources.forEach([&files](const SourceFile& file) {
    files.push_back({file.path(), std::string(file.text())});
  });
  return files;
}

DataSources::DataSources(const DataConfig& config, vm::Core& core, data::DataPath& data,
                         drivers::Nodes& nodes, drivers::AsioReactor& reactor)
    : polls_(core, nodes, data.points, config.polls) {
  for (const drivers::DataPortSettings& port : config.ports)
    ports_.emplace_back(port, core, data, reactor);
  for (const drivers::Nodes::Source& source : nodes.sources()) {
    std::vector<drivers::PollSettings> monitors = config.monitors;
    std::erase_if(monitors, [&source](const drivers::PollSettings& one) {
      return splitNodeCommand(one.question)->node != source.node;
    });
    feeds_.emplace_back(source.channel, source.stream, monitors, core, data);
  }
  if (hasSources(config) || !feeds_.empty()) data.store.open();
}

}  // namespace tactus::host
