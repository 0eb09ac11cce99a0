#include "host/config/site_config.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/config/settings_reader.hpp"
#include "base/scpi/node_command.hpp"
#include "base/system/text_file.hpp"
#include "base/text/strings.hpp"
#include "base/time/durations.hpp"
#include "host/config/hosts_config.hpp"
#include "vm/values/heap.hpp"
#include "vm/values/setting_value.hpp"

namespace tactus::host {
namespace {

constexpr std::string_view nodeNameRule =
    "a node's name has letters, digits and _, and after its first character also - . and /";

class ErrorWatch final : public Reporter {
 public:
  explicit ErrorWatch(Reporter& next) : next_(next) {}
  void report(Diagnostic diagnostic) override {
    sawError = sawError || diagnostic.severity == Severity::Error;
    next_.report(std::move(diagnostic));
  }

  bool sawError = false;

 private:
  Reporter& next_;
};

drivers::NodeSettings* findNode(SiteConfig& config, std::string_view name) {
  const auto found = std::find_if(config.nodes.begin(), config.nodes.end(),
                                  [name](const auto& node) { return node.name == name; });
  return found == config.nodes.end() ? nullptr : &*found;
}

void readLimit(const Setting& group, std::vector<drivers::CommandLimit>& limits,
               Reporter& reporter) {
  SettingsReader settings(group, reporter);
  const auto command = settings.requiredText("command");
  const auto min = settings.number("min");
  const auto max = settings.number("max");
  const auto argument = settings.whole("argument", 1, 1000);
  settings.warnOfUnknownKeys();
  if (!command) return;
  if (!min && !max) settings.refuse("command", "this limit has neither min nor max");
  if (min && max && *min > *max) settings.refuse("min", "min is above max");
  try {
    limits.push_back({drivers::SettingName(*command), min.value_or(-HUGE_VAL),
                      max.value_or(HUGE_VAL), argument.value_or(0), settings.placeOf("command")});
  } catch (const std::invalid_argument& error) {
    settings.refuse("command", error.what(),
                    "write it as in the manual, without node or value: \"SOURce:VOLTage\"");
  }
}

void readNode(const Setting& group, SiteConfig& config, Reporter& reporter) {
  SettingsReader settings(group, reporter);
  const auto name = settings.requiredText("name");
  drivers::NodeSettings node{
      .name = name.value_or(""),
      .address = {settings.text("address").value_or(""), settings.placeOf("address")},
      .group = group,
      .simulation = {settings.text("sim").value_or(""), settings.placeOf("sim")}};
  for (const Setting& limit : settings.list("limits")) readLimit(limit, node.limits, reporter);
  if (!name) return;
  if (!isNodeName(*name))
    settings.refuse("name", fmt::format("{} can't name a node", quote(*name)),
                    std::string(nodeNameRule));
  if (findNode(config, *name) != nullptr)
    settings.refuse("name", fmt::format("the node {} is defined twice", *name));
  config.nodes.push_back(std::move(node));
}

// Any key but these is the device's own business, and reaches it in `self`.
void readDevice(const Setting& group, SiteConfig& config, Reporter& reporter) {
  SettingsReader settings(group, reporter);
  const auto name = settings.requiredText("name");
  const std::string className = settings.text("class").value_or("");
  for (const char* key : {"period", "deadline"}) {
    if (settings.duration(key) == 0) settings.refuse(key, fmt::format("{} must be above 0", key));
  }
  std::vector<drivers::CommandLimit> limits;
  for (const Setting& limit : settings.list("limits")) readLimit(limit, limits, reporter);
  settings.warnOfNearMisses();
  if (!name) return;
  if (findNode(config, *name) != nullptr)
    settings.refuse("name", fmt::format("{} is also the name of a node", *name));
  if (!limits.empty()) config.deviceLimits.emplace_back(*name, std::move(limits));
  config.devices.push_back(
      {*name, className, settings.placeOf(className.empty() ? "name" : "class"),
       [group](vm::Heap& heap, vm::Map& self) {
         for (const Setting& setting : group.children) {
           if (setting.name == "name" || setting.name == "class" || setting.name == "limits")
             continue;
           const bool isTime = setting.kind == Setting::Kind::Text &&
                               (setting.name == "period" || setting.name == "deadline");
           heap.set(self, heap.text(setting.name),
                    isTime ? vm::Value(parseDuration(setting.text).value_or(0))
                           : vm::settingValue(heap, setting));
         }
       }});
}

void readProcess(const Setting& group, SiteConfig& config, Reporter& reporter) {
  SettingsReader settings(group, reporter);
  const std::string name = settings.requiredText("name").value_or("");
  const std::string file = settings.placeOf("command").file;
  drivers::ProcessSettings process{settings.texts("command"), fileIdentity(pathBeside(file, ".")),
                                   fmt::format("{} {}", fileIdentity(file), toUpper(name))};
  const auto isLine = [](const Setting& one) {
    return one.name == "command" && one.kind == Setting::Kind::Text;
  };
  if (std::any_of(group.children.begin(), group.children.end(), isLine))
    process.command = drivers::splitWords(process.command[0]);
  process.grace = settings.duration("grace").value_or(process.grace);
  settings.warnOfUnknownKeys();
  if (process.command.empty()) settings.refuse("command", "a process needs a command");
  if (!config.processes.emplace(name, std::move(process)).second)
    settings.refuse("name", fmt::format("the process {} is defined twice", name));
}

void attachMonitors(SiteConfig& config) {
  for (const drivers::PollSettings& monitor : config.data.monitors) {
    const auto [name, followed] = *splitNodeCommand(monitor.question);
    drivers::NodeSettings* node = findNode(config, name);
    if (node == nullptr)
      node = &config.nodes.emplace_back(drivers::NodeSettings{.name = std::string(name)});
    node->monitorPlace = monitor.place;
    if (std::find(node->monitors.begin(), node->monitors.end(), followed) == node->monitors.end())
      node->monitors.emplace_back(followed);
  }
}

void readDomain(const Setting& group, SiteConfig& config, Reporter& reporter) {
  SettingsReader settings(group, reporter);
  config.domains.push_back({settings.requiredText("name").value_or(""), settings.placeOf("name"),
                            settings.flag("earlyUnlock").value_or(false)});
  settings.warnOfUnknownKeys();
}

// The first five keys are those of n2EDM's conf_sequencer.cfg.
void readServer(SettingsReader& settings, ServerSettings& server) {
  server.title = settings.text("name").value_or(server.title);
  server.observerToken = settings.text("observerToken").value_or("");
  server.httpHosts = settings.texts("httpHosts");
  server.moduleName = settings.text("moduleName").value_or(server.moduleName);
  server.address = settings.text("ipAddr").value_or(server.address);
  server.addressPlace = settings.placeOf("ipAddr");
  if (const auto port = settings.whole("cmdPort", 0, UINT16_MAX))
    server.commandPort = static_cast<std::uint16_t>(*port);
  if (const auto port = settings.whole("dataPort", 0, UINT16_MAX))
    server.dataPort = static_cast<std::uint16_t>(*port);
  const auto token = settings.text("token");
  if (token == "") settings.refuse("token", "token can't be empty");
  server.token = token.value_or("");
  server.allowedHostsPlace = settings.placeOf("allowedHosts");
  server.allowedHosts = settings.texts("allowedHosts");
}

// The files are stored with each run, and runs are passed around.
void hideToken(std::string& text, std::string_view key) {
  for (std::size_t at = text.find(key); at != std::string::npos; at = text.find(key, at + 1)) {
    const std::size_t sign = text.find_first_not_of(" \t\n", at + key.size());
    if (sign == std::string::npos || (text[sign] != '=' && text[sign] != ':')) continue;
    std::size_t next = text.find('"', sign);
    for (; next < text.size() && text[next] == '"';
         next = text.find_first_not_of(" \t\n", next + 2)) {
      std::size_t end = next + 1;
      while (end < text.size() && text[end] != '"') end += text[end] == '\\' ? 2 : 1;
      text.erase(next + 1, end - next - 1);
    }
  }
}

}  // namespace

bool readSiteConfig(const std::string& path, SiteConfig& config, Reporter& reporter) {
  ErrorWatch watch(reporter);
  try {
    const Setting root = readConfigFiles(path, config.files);
    SettingsReader settings(root, watch);
    readServer(settings, config.server);
    if (const auto mebibytes = settings.whole("memoryLimitMiB", 16, 1 << 20))
      config.memoryLimit = *mebibytes * limits::mebibyte;
    for (const Setting& node : settings.list("nodes")) readNode(node, config, watch);
    for (const Setting& device : settings.list("devices")) readDevice(device, config, watch);
    for (const Setting& domain : settings.list("domains")) readDomain(domain, config, watch);
    for (const Setting& process : settings.list("processes")) readProcess(process, config, watch);
    config.pluginsPlace = settings.placeOf("plugins");
    for (const std::string& plugin : settings.texts("plugins"))
      config.plugins.push_back(pathBeside(config.pluginsPlace.file, plugin));
    readDataConfig(settings, config.data, watch);
    readHostsConfig(settings, config.nats);
    attachMonitors(config);
    settings.warnOfUnknownKeys();
    for (auto& [file, text] : config.files) {
      if (!config.server.token.empty() || !config.nats.access.token.empty())
        hideToken(text, "token");
      if (!config.nats.access.password.empty()) hideToken(text, "password");
      if (!config.server.observerToken.empty()) hideToken(text, "observerToken");
    }
  } catch (const InputError& error) {
    watch.report(error.diagnostic);
  }
  return !watch.sawError;
}

void applyNodeOption(const std::string& option, SiteConfig& config) {
  const std::size_t equals = option.find('=');
  const std::string name = option.substr(0, equals);
  if (equals == std::string::npos || equals + 1 == option.size()) {
    throw InputError({}, fmt::format("--node {}: expected NAME=ADDRESS", option),
                     "for example, --node HV=tcp://127.0.0.1:5025");
  }
  if (!isNodeName(name))
    throw InputError({}, fmt::format("--node {}: {} can't name a node", option, quote(name)),
                     std::string(nodeNameRule));
  drivers::NodeSettings* node = findNode(config, name);
  if (node == nullptr) node = &config.nodes.emplace_back(drivers::NodeSettings{.name = name});
  node->addressWasReplaced = !node->address.text.empty();
  node->address = {option.substr(equals + 1)};
}

}  // namespace tactus::host
