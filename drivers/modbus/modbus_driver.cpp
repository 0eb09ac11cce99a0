// Named registers over Modbus TCP and RTU. docs/reference/drivers/modbus.md has its commands.
#include "drivers/modbus/modbus_driver.hpp"

#include <fmt/core.h>

#include <set>
#include <thread>

#include "drivers/fieldbus/fieldbus_limits.hpp"
#include "drivers/modbus/line.hpp"

namespace tactus::drivers {
namespace {

constexpr std::chrono::milliseconds busyPause{50};

std::vector<std::string> tableNames() { return {"holding", "input", "coil", "discrete"}; }

struct Register {
  [[nodiscard]] std::size_t shiftOf(std::size_t word) const {
    return 16 * (lowWordFirst ? word : block.count - 1 - word);
  }

  modbus::Block block;
  Scalar scalar;
  bool lowWordFirst = false;
  bool writesMultiple = false;
};

// The keys that a register takes from its node, unless it has them itself.
Register withSharedKeys(Register one, driver::Settings& settings) {
  one.block.unit = static_cast<unsigned>(settings.whole("unit", 0, 255).value_or(one.block.unit));
  if (const auto order = settings.choice("wordOrder", {"big", "little"}))
    one.lowWordFirst = order == 1;
  if (const auto form = settings.choice("writeAs", {"single", "multiple"}))
    one.writesMultiple = form == 1;
  return one;
}

Register readRegister(driver::Settings& group, const Register& usual) {
  const auto address = group.whole("address", 0, modbus::lastAddress);
  if (!address) group.refuse("name", "a register needs an address, which counts from 0");
  Register one = withSharedKeys(usual, group);
  one.scalar = Scalar::from(group, "uint16");
  if (one.scalar.type.bytes % 2 != 0)
    group.refuse("type", "a register's type has 16, 32 or 64 bits");
  one.block.table = static_cast<modbus::Table>(group.choice("table", tableNames()).value_or(0));
  one.block.address = static_cast<unsigned>(*address);
  if (!modbus::holdsBits(one.block.table))
    one.block.count = static_cast<unsigned>(one.scalar.type.bytes / 2);
  return one;
}

class ModbusDriver final : public driver::Driver {
 public:
  void load(driver::Settings& settings, driver::Host& host) override {
    if (host.target().starts_with('/')) {
      port_ = SerialPort::from(host.target(), settings, 19200);
      port_->flow = SerialPort::Flow::None;
      lateReply_ = settings.duration("lateReply").value_or(std::chrono::seconds(2));
    } else {
      splitHost(host.target(), settings);
    }
    usual_ = withSharedKeys({.block = {.unit = 1}}, settings);
    registers_.load(settings, "registers",
                    [this](driver::Settings& group) { return readRegister(group, usual_); });
    limits_.load(settings);
  }

  void init() override {
    line_ = port_ ? modbus::openRtu(*port_, lateReply_) : modbus::openTcp(hostName_, service_);
  }

  void control() override { line_->listen(); }

  driver::Datum command(const driver::Command& command) override {
    const Clock::time_point deadline = Clock::now() + command.timeout;
    const Register* named = registers_.find(command.name);
    if (named == nullptr) {
      const modbus::Words words = read(rawBlockIn(command), deadline);
      return std::vector<double>(words.begin(), words.end());
    }
    const std::size_t count = command.hasQuestionMark ? 0 : 1;
    expectArguments(command, count, count, command.name + "?, or " + command.name + " and a value");
    if (!command.hasQuestionMark) {
      write(*named, wordsFor(command, *named), deadline);
      return 1.0;
    }
    const modbus::Words words = read(named->block, deadline);
    std::uint64_t whole = 0;
    for (std::size_t index = 0; index < words.size(); ++index)
      whole |= std::uint64_t{words[index]} << named->shiftOf(index);
    return named->scalar.read(whole);
  }

  void close() override { line_.reset(); }

 private:
  void splitHost(std::string target, driver::Settings& settings) {
    if (target.ends_with('/')) target.pop_back();
    const std::size_t colon = target.ends_with(']') ? std::string::npos : target.rfind(':');
    hostName_ = target.substr(0, colon);
    if (colon != std::string::npos) service_ = target.substr(colon + 1);
    if (hostName_.starts_with('[')) hostName_ = hostName_.substr(1, hostName_.size() - 2);
    const auto number = parseWhole(service_, 10);
    if (hostName_.empty() || !number)
      settings.refuse("address",
                      "the form is modbus://HOST[:PORT][?unit=N], or modbus:///dev/PORT");
    if (number > UINT16_MAX) settings.refuse("address", "a port's number is at most 65535");
  }

  [[nodiscard]] modbus::Block rawBlockIn(const driver::Command& command) const {
    const std::vector<std::string> names = tableNames();
    const auto found = std::find(names.begin(), names.end(), lowered(command.name));
    if (found == names.end() || !command.hasQuestionMark) registers_.refuseName(command.name);
    expectArguments(command, 1, 2, command.name + "? address [, count]");
    const auto table = static_cast<modbus::Table>(found - names.begin());
    return {table, usual_.block.unit,
            wholeArgument(command, 0, "the address", 0, modbus::lastAddress),
            command.arguments.size() == 1
                ? 1
                : wholeArgument(command, 1, "the count", 1, modbus::mostInOneRead(table))};
  }

  // Unit 0 is every unit of a serial line. Over TCP, it and 255 are the server, whatever its unit.
  [[nodiscard]] bool overlap(const modbus::Block& a, const modbus::Block& b) const {
    const auto isAny = [this](unsigned unit) {
      return unit == modbus::broadcast || (!port_ && unit == 255);
    };
    return a.table == b.table && (a.unit == b.unit || isAny(a.unit) || isAny(b.unit)) &&
           a.address < b.address + b.count && b.address < a.address + a.count;
  }

  void refuseWayRoundLimit(const std::string& name, const modbus::Block& block) const {
    if (limits_.has(name)) return;
    for (const auto& [otherName, other] : registers_.all()) {
      if (overlap(block, other.block) && limits_.has(otherName)) {
        refuse(
            fmt::format("it would write over {0}, which has a limit; write {0}, or give {1} a "
                        "limit of its own",
                        otherName, name));
      }
    }
  }

  [[nodiscard]] modbus::Words wordsFor(const driver::Command& command, const Register& to) const {
    const double value = numberArgument(command, 0);
    const modbus::Table table = to.block.table;
    if (table == modbus::Table::Input || table == modbus::Table::Discrete)
      refuse("it can only be read");
    if (table == modbus::Table::Coil && value != 0 && value != 1) refuse("a coil is 0 or 1");
    refuseWayRoundLimit(command.name, to.block);
    const std::uint64_t whole = limits_.encode(command.name, to.scalar, value);
    modbus::Words words(to.block.count);
    for (std::size_t index = 0; index < words.size(); ++index)
      words[index] = static_cast<std::uint16_t>(whole >> to.shiftOf(index));
    return words;
  }

  // A busy instrument has done nothing, and wants to be asked again.
  std::string exchange(const modbus::Request& request, Clock::time_point deadline) {
    std::string reply = line_->exchange(request, deadline);
    while (modbus::isException(reply, modbus::deviceBusy) &&
           Clock::now() + (4 * busyPause) < deadline) {
      std::this_thread::sleep_for(busyPause);
      reply = line_->exchange(request, deadline);
    }
    return reply;
  }

  modbus::Words read(const modbus::Block& from, Clock::time_point deadline) {
    const modbus::Request request = modbus::Request::read(from);
    const std::string reply = exchange(request, deadline);
    if (modbus::isException(reply)) modbus::raiseException(reply);
    return request.wordsIn(reply);
  }

  void write(const Register& to, const modbus::Words& words, Clock::time_point deadline) {
    const bool isMultiple = to.writesMultiple || words.size() > 1 || needMultiple_.contains(&to);
    std::string reply = exchange(modbus::Request::write(to.block, words, isMultiple), deadline);
    if (!isMultiple && modbus::isException(reply, modbus::illegalFunction)) {
      reply = exchange(modbus::Request::write(to.block, words, true), deadline);
      if (!modbus::isException(reply)) needMultiple_.insert(&to);
    }
    if (modbus::isException(reply)) modbus::raiseException(reply);
  }

  std::optional<SerialPort> port_;
  driver::Duration lateReply_{};
  std::string hostName_;
  std::string service_ = "502";
  Register usual_;
  NamedItems<Register> registers_;
  NamedLimits limits_;
  std::set<const Register*> needMultiple_;  // their instrument lacks function 5 or 6
  std::unique_ptr<modbus::Line> line_;
};

}  // namespace

std::unique_ptr<driver::Driver> makeModbusDriver() { return std::make_unique<ModbusDriver>(); }

}  // namespace tactus::drivers
