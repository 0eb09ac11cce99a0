#include "drivers/address.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include "drivers/pipe/pipe_transport.hpp"
#include "drivers/serial/serial_transport.hpp"
#include "drivers/sim/definition.hpp"
#include "drivers/sim/sim_transport.hpp"
#include "drivers/tcp/tcp_transport.hpp"
#include "vm/event_loop.hpp"
#include "vm/text/numbers.hpp"
#include "vm/text/strings.hpp"
#include "vm/text/text_file.hpp"

namespace tactus {
namespace {

std::unique_ptr<Transport> simulation(const Address& address, std::string_view fileAndDevice,
                                      EventLoop& loop, Reporter& reporter) {
  const std::size_t hash = std::min(fileAndDevice.rfind('#'), fileAndDevice.size());
  const std::string path =
      pathBeside(address.writtenAt.file, std::string(fileAndDevice.substr(0, hash)));
  const std::string device(fileAndDevice.substr(std::min(hash + 1, fileAndDevice.size())));
  if (hash == 0) refuseAddress(address, "names no file");
  try {
    return sim::makeSimTransport(sim::loadDefinition(path, device, reporter), loop.timers());
  } catch (InputError& error) {
    if (error.diagnostic.place.file.empty()) error.diagnostic.place = address.writtenAt;
    throw;
  }
}

// TCPIP::host::5025::SOCKET, TCPIP::host[::device]::INSTR and ASRL/dev/ttyS0::INSTR.
std::optional<AddressParts> parseVisa(std::string_view text) {
  const std::string lower = toLower(text);
  const std::size_t first = text.find("::");
  const std::size_t last = text.rfind("::");
  if (first == std::string_view::npos) return std::nullopt;
  const bool isInstrument = lower.ends_with("::instr");
  if (lower.starts_with("asrl") && isInstrument) {
    const std::string_view port = text.substr(4, last - 4);
    const auto number = parseWhole(port, 10);
    // VISA counts ports from 1.
    return {{"serial", number >= 1 ? fmt::format("/dev/ttyS{}", *number - 1) : std::string(port)}};
  }
  if (!lower.starts_with("tcpip")) return std::nullopt;
  const bool isSocket = lower.ends_with("::socket");
  std::string target(
      text.substr(0, isSocket || isInstrument ? std::max(last, first + 2) : text.size())
          .substr(first + 2));
  if (const std::size_t cut = target.rfind("::");
      cut != std::string::npos && !target.ends_with(']'))
    target =
        fmt::format("{}{}{}", target.substr(0, cut), isSocket ? ':' : '/', target.substr(cut + 2));
  return {{isSocket ? "tcp" : "vxi11", target}};
}

}  // namespace

void refuseAddress(const Address& address, std::string_view problem) {
  throw InputError(
      address.writtenAt, fmt::format("the address {} {}", excerpt(address.text), problem),
      "addresses look like tcp://HOST:PORT or sim:FILE.yaml; other kinds are serial://, vxi11://, "
      "modbus://, epics://, zmq://, can://, pipe:, replay: and echo:");
}

AddressParts parseAddress(const Address& address) {
  constexpr std::array plainKinds = {"sim", "pipe", "replay", "echo", "nats"};
  std::string_view text = trim(address.text);
  const std::string kind = toLower(text.substr(0, wordLength(text)));
  if (std::count(plainKinds.begin(), plainKinds.end(), kind) > 0 &&
      text.substr(kind.size()).starts_with(':'))
    return {kind, std::string(text.substr(kind.size() + 1))};
  const std::size_t mark = std::min(text.find('?'), text.size());
  const std::string query(text.substr(std::min(mark + 1, text.size())));
  text = text.substr(0, mark);
  if (!kind.empty() && text.substr(kind.size()).starts_with("://"))
    return {kind, std::string(text.substr(kind.size() + 3)), query};
  if (const auto visa = parseVisa(text)) return {visa->kind, visa->target, query};
  refuseAddress(address, toLower(text).ends_with("::instr")
                             ? "is of a kind that this version has no driver for"
                             : "doesn't say what kind of link it is");
}

std::unique_ptr<Transport> makePortTransport(const Address& address, AsioReactor& reactor) {
  const AddressParts parts = parseAddress(address);
  if (parts.kind != "tcp") refuseAddress(address, "is no TCP port");
  std::string_view target = parts.target;
  if (target.ends_with('/')) target.remove_suffix(1);
  const std::size_t cut = target.rfind(':');
  if (cut == std::string_view::npos || target.ends_with(']')) refuseAddress(address, "has no port");
  std::string_view host = target.substr(0, cut);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  if (host.empty() || wordLength(host, bracketed ? ":.%" : ".-") != host.size())
    refuseAddress(address, "has no valid host");
  const double port = parseWhole(target.substr(cut + 1), 10).value_or(0);
  if (port < 1 || port > UINT16_MAX) refuseAddress(address, "needs a port from 1 to 65535");
  return makeTcpTransport(reactor, std::string(host), static_cast<std::uint16_t>(port));
}

std::unique_ptr<Transport> makeTransport(const Address& address, const std::string& owner,
                                         driver::Settings& settings, AsioReactor& reactor,
                                         EventLoop& loop, Reporter& reporter) {
  const auto [kind, target, query] = parseAddress(address);
  const std::string& file = address.writtenAt.file;
  if (kind == "tcp") return makePortTransport(address, reactor);
  if (kind == "sim") return simulation(address, target, loop, reporter);
  if (kind != "serial" && kind != "pipe") return nullptr;
  if (trim(target).empty())
    refuseAddress(address, kind == "pipe" ? "names no program" : "names no port");
  if (kind == "serial")
    return makeSerialTransport(SerialPort::from(pathBeside(file, target), settings, 9600), reactor,
                               loop.realTimers());
  const std::string folder = fileIdentity(pathBeside(file, "."));
  return makePipeTransport(
      {splitWords(target), folder, fmt::format("{} node {} {}", folder, owner, target),
       settings.duration("grace").value_or(driver::Duration(second)).count()},
      reactor);
}

}  // namespace tactus
