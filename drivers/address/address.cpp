#include "drivers/address/address.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::drivers {
namespace {

bool isNumber(std::string_view text) { return parseWhole(text, 10).has_value(); }

// Brackets enclose IPv6 addresses, and the names of USB devices behind a gateway. Both have `::`.
std::vector<std::string_view> visaFields(std::string_view text) {
  std::vector<std::string_view> fields;
  bool isInBrackets = false;
  std::size_t start = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '[' || text[at] == ']') isInBrackets = text[at] == '[';
    if (isInBrackets || text.substr(at, 2) != "::") continue;
    fields.push_back(text.substr(start, at - start));
    start = ++at + 1;
  }
  fields.push_back(text.substr(start));
  return fields;
}

// What follows ASRL: a number, or a path.
std::string visaSerialPort(const Address& address, std::string_view port) {
  if (toLower(port).starts_with("com") && isNumber(port.substr(3)))
    refuseAddress(address, "names a port of Windows; write its path here, as in ASRL/dev/ttyUSB0");
  if (!isNumber(port)) return std::string(port);
  const double number = parseWhole(port, 10).value_or(0);
  if (number < 1) refuseAddress(address, "names no port; the first one, /dev/ttyS0, is ASRL1");
  return "/dev/ttyS" + formatNumber(number - 1);
}

// ASRL1[::INSTR], TCPIP[board]::host[::device][::INSTR] and TCPIP[board]::host::port::SOCKET.
std::optional<AddressParts> parseVisa(const Address& address, std::string_view text) {
  std::vector<std::string_view> fields = visaFields(text);
  const std::string bus = toLower(fields[0]);
  const std::string last = fields.size() > 1 ? toLower(fields.back()) : "";
  if (last == "instr" || last == "socket") fields.pop_back();
  if (bus.starts_with("asrl") && fields.size() == 1 && last != "socket")
    return {{"serial", visaSerialPort(address, fields[0].substr(4))}};
  if (!bus.starts_with("tcpip") || last == "servant") return std::nullopt;
  if (fields.size() < 2 || fields[1].empty()) refuseAddress(address, "names no host");
  const std::string host(fields[1]);
  if (fields.size() > 3)
    refuseAddress(address, "has too many parts; an IPv6 address goes in brackets, as in [::1]");
  if (fields.size() == 2) return {{last == "socket" ? "tcp" : "vxi11", host}};
  if (last == "socket") return {{"tcp", fmt::format("{}:{}", host, fields[2])}};
  if (isNumber(fields[2])) refuseAddress(address, "names a port, so it must end in ::SOCKET");
  return {{"vxi11", fmt::format("{}/{}", host, fields[2])}};
}

bool isVisaName(std::string_view text) {
  constexpr std::array buses = {"gpib", "usb", "vxi", "pxi", "vicp", "asrl", "tcpip"};
  const std::string lower = toLower(text);
  const auto isItsBus = [&lower](const char* bus) { return lower.starts_with(bus); };
  return lower.ends_with("::instr") || (lower.find("::") != std::string::npos &&
                                        std::any_of(buses.begin(), buses.end(), isItsBus));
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
  if (const auto visa = parseVisa(address, text)) return {visa->kind, visa->target, query};
  refuseAddress(address, isVisaName(text) ? "is of a kind that this version has no driver for"
                                          : "doesn't say what kind of link it is");
}

}  // namespace tactus::drivers
