#include "tools/bus/handler_config.hpp"

#include <fmt/core.h>

#include "base/scpi/node_command.hpp"
#include "drivers/address/node_options.hpp"
#include "host/config/data_config.hpp"

namespace tactus::tools {

HandlerConfig HandlerConfig::read(const std::string& path, Reporter& warnings) {
  std::vector<std::pair<std::string, std::string>> files;
  drivers::NodeOptions options(readConfigFiles(path, files), "", {}, warnings);
  SettingsReader& settings = options.reader();
  settings.text("name");
  HandlerConfig config{.moduleName = settings.requiredText("moduleName").value_or("")};
  if (!isNodeName(config.moduleName) || config.moduleName.find('/') != std::string::npos)
    settings.refuse("moduleName", "a module's name has letters, digits and _");
  std::string host = settings.text("ipAddr").value_or("127.0.0.1");
  if (host.find(':') != std::string::npos) host = '[' + host + ']';
  const auto addressOf = [&](std::size_t port) {
    return drivers::Address{fmt::format("tcp://{}:{}", host, port), settings.placeOf("ipAddr")};
  };
  config.commandPort = addressOf(settings.whole("cmdPort", 1, UINT16_MAX).value_or(5025));
  if (const auto port = settings.whole("dataPort", 1, UINT16_MAX))
    config.dataPort = addressOf(*port);
  if (const auto time = settings.whole("scpiResponseTimeoutMs", 1, 86'400'000))
    config.responseTimeout = static_cast<Nanoseconds>(*time) * millisecond;
  config.link = drivers::readLinkSettings(settings);
  config.link.questionsWait = true;
  config.fields = host::readFields(settings, settings.reporter());
  options.warnOfUnknownKeys();
  for (const auto& [name, text] : files) config.text += text.ends_with('\n') ? text : text + '\n';
  return config;
}

}  // namespace tactus::tools
