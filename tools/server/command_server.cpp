#include "tools/server/command_server.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <tuple>

#include "drivers/nodes/nodes.hpp"
#include "host/config/site_config.hpp"
#include "host/control/control.hpp"
#include "host/host.hpp"

namespace tactus::tools {
namespace {

constexpr std::size_t mostConnections = 256;
constexpr Nanoseconds newcomerPatience = 50 * millisecond;

std::string joined(const std::string& host, std::uint16_t port) {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port)
                                             : fmt::format("[{}]:{}", host, port);
}

}  // namespace

CommandServer::CommandServer(const host::ServerSettings& settings, host::Control& control,
                             drivers::AsioReactor& reactor)
    : control_(control),
      reactor_(reactor),
      access_(settings),
      settling_(control.host().loop().realTimers()),
      commandPort_(access_.address(), settings.commandPort, reactor,
                   [this](int descriptor, const std::string& host, std::uint16_t port) {
                     addCommandClient(descriptor, host, port);
                   }) {
  if (!settings.dataPort) return;
  host::Host& owner = control.host();
  if (const auto& outlet = owner.config().data.outlet)
    outlet_.emplace(*outlet, owner.data(), owner.loop(), owner.reporter());
  dataPort_.emplace(access_.address(), *settings.dataPort, reactor,
                    [this](int descriptor, const std::string& host, std::uint16_t) {
                      addDataReader(descriptor, host);
                    });
}

// A Peer always owns its state, so shared_from_this() does not throw.
// NOLINTNEXTLINE(bugprone-exception-escape)
CommandServer::~CommandServer() {
  if (outlet_) outlet_->finish();
  control_.host().nodes().bridge()->setHandler(nullptr);
}

std::string CommandServer::endpoint() const {
  return joined(access_.address(), commandPort_.port());
}

bool CommandServer::admits(int descriptor, const std::string& host, bool isAllowed) {
  if (isAllowed && commandClients_.size() + dataReaders_.size() < mostConnections) return true;
  close(descriptor);
  control_.host().reporter().warn(
      fmt::format("refused a connection from {}: {}", host,
                  isAllowed ? fmt::format("the limit is {} connections", mostConnections)
                            : "it isn't among allowedHosts"));
  return false;
}

void CommandServer::addCommandClient(int descriptor, const std::string& host, std::uint16_t port) {
  const bool isTrusted = access_.trusts(host);
  if (!admits(descriptor, host, isTrusted || access_.hasToken())) return;
  const auto client = commandClients_.emplace(commandClients_.end());
  client->host = host;
  client->since = clock_.now();
  client->session.emplace(
      descriptor, joined(host, port), isTrusted ? nullptr : &access_, control_, reactor_,
      ClientSession::Events{.changed = [this] { chooseHandler(); },
                            .ended =
                                [this, client] {
                                  control_.host().nodes().bridge()->setHandler(nullptr);
                                  commandClients_.erase(client);
                                  chooseHandler();
                                }});
  // A prompt or a browser gives itself away with its first line, and mustn't get waiting commands.
  settling_.after(newcomerPatience, [this] { chooseHandler(); });
}

void CommandServer::addDataReader(int descriptor, const std::string& host) {
  if (!admits(descriptor, host, access_.trusts(host))) return;
  // The newest reader is the healthiest: the last may be stuck without having closed.
  if (outlet_) {
    outlet_->setReader(nullptr);
    dataReaders_.clear();
  }
  const auto reader = dataReaders_.emplace(dataReaders_.end());
  reader->host = host;
  reader->since = clock_.now();
  const auto discard = [this, reader] {
    reader->peer->discardUnread();
    std::string none;
    reader->peer->takeLine(none);
    if (!reader->peer->inputHasEnded()) return;
    if (outlet_) outlet_->setReader(nullptr);
    dataReaders_.erase(reader);
    chooseHandler();
  };
  reader->peer.emplace(descriptor, reactor_, Peer::Handlers{discard, [this] { outlet_->send(); }});
  if (outlet_) outlet_->setReader(&*reader->peer);
  discard();
  chooseHandler();
}

// A COM handler doesn't say what it is. Best is the newest client that has given a RESULT, then the
// one that came together with a data connection from its host, and then the oldest.
void CommandServer::chooseHandler() {
  ClientSession* best = nullptr;
  std::tuple<Nanoseconds, Nanoseconds> bestRank;
  for (CommandClient& client : commandClients_) {
    if (!client.session || !client.session->couldBeHandler()) continue;
    if (!client.session->hasSpoken() && clock_.now() - client.since < newcomerPatience) continue;
    Nanoseconds gap = never;
    for (const DataReader& reader : dataReaders_) {
      if (reader.host == client.host) gap = std::min(gap, std::abs(reader.since - client.since));
    }
    const std::tuple rank(client.session->hasGivenResult() ? client.since : -1, -gap);
    if (best != nullptr && rank <= bestRank) continue;
    best = &*client.session;
    bestRank = rank;
  }
  control_.host().nodes().bridge()->setHandler(best);
}

}  // namespace tactus::tools
