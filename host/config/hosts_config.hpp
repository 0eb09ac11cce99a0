// The configuration of a system of several hosts.
#pragma once

#include "host/federation/messaging/settings.hpp"

namespace tactus::inline base {
class SettingsReader;
}

namespace tactus::host {

struct SiteConfig;

void readHostsConfig(SettingsReader& root, nats::Settings& settings);

// Applies --nats and --host, which may be empty, and leaves to other hosts the nodes, devices and
// polls that are theirs. Throws InputError.
void becomeHost(const std::string& urls, const std::string& host, SiteConfig& config);

}  // namespace tactus::host
