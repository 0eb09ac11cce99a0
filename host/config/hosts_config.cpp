#include "host/config/hosts_config.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "base/config/settings_reader.hpp"
#include "base/scpi/node_command.hpp"
#include "base/system/text_file.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "host/config/site_config.hpp"

namespace tactus::host {
namespace {

std::vector<std::string> urlsIn(const std::vector<std::string>& texts) {
  std::vector<std::string> urls;
  for (const std::string& text : texts) {
    for (const std::string_view url : split(text, ",")) urls.emplace_back(trim(url));
  }
  std::erase(urls, "");
  return urls;
}

void readNats(SettingsReader& group, nats::Settings& settings) {
  nats::Access& access = settings.access;
  const auto path = [&group](const char* key) {
    const auto name = group.text(key);
    return name ? pathBeside(group.placeOf(key).file, *name) : "";
  };
  access = {.urls = urlsIn(group.texts("url")),
            .user = group.text("user").value_or(""),
            .password = group.text("password").value_or(""),
            .token = group.text("token").value_or(""),
            .credentials = path("credentials"),
            .authority = path("ca"),
            .certificate = path("certificate"),
            .key = path("key"),
            .replicas = static_cast<int>(group.whole("replicas", 1, 5).value_or(1))};
  if (access.certificate.empty() != access.key.empty())
    group.refuse(access.key.empty() ? "certificate" : "key", "certificate and key go together");
  if (std::any_of(access.urls.begin(), access.urls.end(),
                  [](const auto& url) { return url.find('@') != std::string::npos; }))
    group.refuse("url", "a password in the url would be stored with each run",
                 "give it as user and password, or token");
  settings.system = group.text("system").value_or(settings.system);
  if (settings.system.empty() || wordLength(settings.system, "-") != settings.system.size())
    group.refuse("system", "a system's name has letters, digits, _ and -");
  settings.nodes = group.texts("share");
  settings.points = group.texts("subscribe");
  settings.followsAll = group.flag("followAll").value_or(true);
  group.warnOfUnknownKeys();
}

std::string nameOfComputer() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

void giveAway(const std::string& name, SiteConfig& config) {
  const auto isIt = [&name](const auto& entry) { return entry.name == name; };
  std::erase_if(config.devices, isIt);
  auto node = std::find_if(config.nodes.begin(), config.nodes.end(), isIt);
  if (node == config.nodes.end()) node = config.nodes.insert(node, {.name = name});
  node->address = {"nats:"};
  node->addressWasReplaced = true;
  node->monitors.clear();
  const auto asksIt = [&name](const drivers::PollSettings& poll) {
    return splitNodeCommand(poll.question)->node == name;
  };
  std::erase_if(config.data.polls, asksIt);
  std::erase_if(config.data.monitors, asksIt);
}

}  // namespace

void readHostsConfig(SettingsReader& root, nats::Settings& settings) {
  if (root.isGroup("nats")) {
    SettingsReader group(*root.group("nats"), root.reporter());
    readNats(group, settings);
  } else {
    settings.access.urls = urlsIn(root.texts("nats"));
  }
  for (const Setting& entry : root.list("hosts")) {
    SettingsReader host(entry, root.reporter());
    settings.hosts.push_back({host.requiredText("name").value_or(""), host.placeOf("name"),
                              host.texts("domains"), host.texts("units"), host.texts("nodes")});
    host.warnOfUnknownKeys();
  }
}

void becomeHost(const std::string& urls, const std::string& host, SiteConfig& config) {
  nats::Settings& settings = config.nats;
  if (!urls.empty()) settings.access.urls = urlsIn({urls});
  if (!settings.isOn() && !host.empty())
    throw InputError({}, "--host needs a NATS server",
                     "give --nats URL, or nats in the configuration");
  settings.host = host.empty() ? nameOfComputer() : host;
  if (!settings.isOn()) return;
  Suggester suggester(settings.host);
  bool isKnown = settings.hosts.empty();
  for (const nats::Assignment& entry : settings.hosts) {
    suggester.consider(entry.host);
    isKnown = isKnown || entry.host == settings.host;
    for (const std::string& node : entry.nodes) {
      if (entry.host == settings.host) {
        settings.nodes.push_back(node);
      } else {
        giveAway(node, config);
      }
    }
  }
  if (!isKnown)
    throw InputError(
        settings.hosts[0].place, "the configuration has no host " + settings.host,
        suggester.best().empty() ? "--host NAME says which one this is" : suggester.hint());
  for (const std::string& name : settings.nodes) {
    const auto isIt = [&name](const auto& entry) { return entry.name == name; };
    const auto node = std::find_if(config.nodes.begin(), config.nodes.end(), isIt);
    if (node != config.nodes.end()
            ? node->address.text == "nats:"
            : std::none_of(config.devices.begin(), config.devices.end(), isIt))
      throw InputError({},
                       fmt::format("this host is to share the node {}, but doesn't have it", name));
  }
}

}  // namespace tactus::host
