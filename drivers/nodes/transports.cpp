#include "drivers/nodes/transports.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/system/text_file.hpp"
#include "base/text/strings.hpp"
#include "drivers/pipe/pipe_transport.hpp"
#include "drivers/serial/serial_transport.hpp"
#include "drivers/sim/definition.hpp"
#include "drivers/sim/sim_transport.hpp"
#include "drivers/tcp/tcp_address.hpp"
#include "vm/events/event_loop.hpp"

namespace tactus::drivers {
namespace {

std::unique_ptr<Transport> simulation(const Address& address, std::string_view fileAndDevice,
                                      vm::EventLoop& loop, Reporter& reporter) {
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

}  // namespace

std::unique_ptr<Transport> makeTransport(const Address& address, const std::string& owner,
                                         driver::Settings& settings, AsioReactor& reactor,
                                         vm::EventLoop& loop, Reporter& reporter) {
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

}  // namespace tactus::drivers
