// Modbus TCP and RTU, through libmodbus. docs/drivers/modbus.md has its commands.
#include <modbus.h>
#include <poll.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <cerrno>

#include "drivers/fieldbus.hpp"
#include "drivers/serial/port.hpp"

namespace tactus::driver {
namespace {

using Kind = Failure::Kind;
using Words = std::vector<std::uint16_t>;

enum class Table : std::uint8_t { Holding, Input, Coil, Discrete };
std::vector<std::string> tableNames() { return {"holding", "input", "coil", "discrete"}; }

struct Register {
  [[nodiscard]] bool isBit() const { return table >= Table::Coil; }
  [[nodiscard]] std::size_t size() const { return isBit() ? 1 : scalar.type.bytes / 2; }
  [[nodiscard]] std::size_t shiftOf(std::size_t word) const {
    return 16 * (lowWordFirst ? word : size() - 1 - word);
  }

  Table table = Table::Holding;
  int address = 0;
  int unit = 0;
  Scalar scalar;
  bool lowWordFirst = false;
};

class ModbusDriver final : public Driver {
 public:
  void load(Settings& settings, Host& host) override {
    const std::string& target = host.target();
    if (target.starts_with('/')) {
      port_ = SerialPort::from(target, settings, 19200);
      // libmodbus takes any other rate for 9600, without a word.
      constexpr std::array<std::size_t, 12> rates = {300,   600,   1200,  2400,   4800,   9600,
                                                     19200, 38400, 57600, 115200, 230400, 460800};
      if (std::find(rates.begin(), rates.end(), port_->baud) == rates.end())
        settings.refuse("baud", "Modbus needs a usual baud rate, such as 9600 or 19200");
      lateReply_ = settings.duration("lateReply").value_or(std::chrono::seconds(2));
    } else {
      splitHost(target, settings);
    }
    unit_ = static_cast<int>(settings.whole("unit", 0, 255).value_or(1));
    const std::size_t order = settings.choice("wordOrder", {"big", "little"}).value_or(0);
    registers_.load(settings, "registers",
                    [&](Settings& group) { return readRegister(group, order); });
  }

  void init() override {
    context_ =
        port_ ? modbus_new_rtu(port_->path.c_str(), static_cast<int>(port_->baud),
                               "NEO"[static_cast<int>(port_->parity)],
                               static_cast<int>(port_->dataBits), static_cast<int>(port_->stopBits))
              : modbus_new_tcp_pi(hostName_.c_str(), service_.c_str());
    if (context_ == nullptr) throw Failure(Kind::NotSent, modbus_strerror(errno));
    connect();
  }

  // Nothing comes unasked, except a late reply or the end of the connection.
  void control() override {
    for (int reads = 0; reads < 64 && hasInput(Duration()); ++reads) {
      std::array<char, 512> discarded{};
      if (read(modbus_get_socket(context_), discarded.data(), discarded.size()) <= 0)
        throw Failure(Kind::NotSent,
                      port_ ? "it was unplugged" : "the instrument closed the connection");
      owedUntil_ = {};
    }
  }

  Datum command(const Command& command) override {
    const Register* named = registers_.find(command.name);
    if (named == nullptr) return readRaw(command);
    const std::size_t count = command.hasQuestionMark ? 0 : 1;
    expectArguments(command, count, count, command.name + "?, or " + command.name + " and a value");
    if (!command.hasQuestionMark) {
      write(*named, numberArgument(command, 0), command.timeout);
      return 1.0;
    }
    const Words words = fetch(*named, named->size(), command.timeout);
    std::uint64_t whole = 0;
    for (std::size_t index = 0; index < words.size(); ++index)
      whole |= std::uint64_t{words[index]} << named->shiftOf(index);
    return named->scalar.read(whole);
  }

  void close() override {
    if (context_ == nullptr) return;
    modbus_close(context_);
    modbus_free(std::exchange(context_, nullptr));
  }

 private:
  using Clock = std::chrono::steady_clock;

  void splitHost(std::string target, Settings& settings) {
    if (target.ends_with('/')) target.pop_back();
    const std::size_t colon = target.ends_with(']') ? std::string::npos : target.rfind(':');
    hostName_ = target.substr(0, colon);
    if (colon != std::string::npos) service_ = target.substr(colon + 1);
    if (hostName_.starts_with('[')) hostName_ = hostName_.substr(1, hostName_.size() - 2);
    if (hostName_.empty() || service_.empty() ||
        !std::all_of(service_.begin(), service_.end(), isDigit))
      settings.refuse("address",
                      "the form is modbus://HOST[:PORT][?unit=N], or modbus:///dev/PORT");
  }

  Register readRegister(Settings& group, std::size_t order) const {
    const auto address = group.whole("address", 0, 0xFFFF);
    if (!address) group.refuse("name", "a register needs an address, which counts from 0");
    Register one{static_cast<Table>(group.choice("table", tableNames()).value_or(0)),
                 static_cast<int>(*address),
                 static_cast<int>(group.whole("unit", 0, 255).value_or(unit_)),
                 Scalar::from(group, "uint16"),
                 group.choice("wordOrder", {"big", "little"}).value_or(order) == 1};
    if (one.scalar.type.bytes % 2 != 0)
      group.refuse("type", "a register's type has 16, 32 or 64 bits");
    return one;
  }

  void connect() {
    modbus_set_response_timeout(context_, 2, 0);
    if (modbus_connect(context_) != 0)
      throw Failure(Kind::NotSent, errno == EINPROGRESS ? "no response" : modbus_strerror(errno));
    if (port_ && flock(modbus_get_socket(context_), LOCK_EX | LOCK_NB) != 0)
      throw Failure(Kind::NotSent, "another program is using it");
  }

  [[nodiscard]] bool hasInput(Duration patience) const {
    pollfd input{modbus_get_socket(context_), POLLIN, 0};
    return poll(&input, 1,
                static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(patience).count())) >
           0;
  }

  // An RTU reply doesn't say what it answers, so one that is owed is waited out. Over TCP, it goes
  // with its connection.
  void prepare(const Register& target, Duration timeout) {
    if (std::exchange(isOutOfStep_, false) && !port_) {
      modbus_close(context_);
      connect();
    }
    if (port_ && owedUntil_ > Clock::now()) {
      if (!hasInput(std::chrono::milliseconds(20)))
        throw Failure(Kind::Busy, "a late reply may still come");
      while (hasInput(std::chrono::milliseconds(50))) control();
    }
    control();
    const auto microseconds = std::max<std::int64_t>(timeout.count() / 1000, 1);
    modbus_set_response_timeout(context_, static_cast<std::uint32_t>(microseconds / 1'000'000),
                                static_cast<std::uint32_t>(microseconds % 1'000'000));
    if (modbus_set_slave(context_, target.unit) != 0)
      refuse("there can be no unit " + std::to_string(target.unit));
  }

  void check(int result) {
    const int error = errno;
    if (result >= 0) return;
    if (error >= EMBXILFUN && error <= EMBXGTAR)
      refuse(std::string("the instrument refused: ") + modbus_strerror(error));
    if (error != ETIMEDOUT && error < MODBUS_ENOBASE)
      throw Failure(Kind::Lost, modbus_strerror(error));
    isOutOfStep_ = true;
    if (error == ETIMEDOUT) owedUntil_ = Clock::now() + lateReply_;
    throw Failure(Kind::Timeout, error == ETIMEDOUT ? "timeout"
                                                    : std::string("its reply is damaged: ") +
                                                          modbus_strerror(error));
  }

  Words fetch(const Register& from, std::size_t count, Duration timeout) {
    prepare(from, timeout);
    if (from.isBit()) {
      std::vector<std::uint8_t> bits(count);
      check((from.table == Table::Coil ? modbus_read_bits : modbus_read_input_bits)(
          context_, from.address, static_cast<int>(count), bits.data()));
      return {bits.begin(), bits.end()};
    }
    Words words(count);
    check((from.table == Table::Holding ? modbus_read_registers : modbus_read_input_registers)(
        context_, from.address, static_cast<int>(count), words.data()));
    return words;
  }

  void write(const Register& to, double value, Duration timeout) {
    if (to.table == Table::Input || to.table == Table::Discrete) refuse("it can only be read");
    if (to.isBit() && value != 0 && value != 1) refuse("a coil is 0 or 1");
    const std::uint64_t whole = to.scalar.write(value);
    Words words(to.size());
    for (std::size_t index = 0; index < words.size(); ++index)
      words[index] = static_cast<std::uint16_t>(whole >> to.shiftOf(index));
    prepare(to, timeout);
    if (words.size() > 1)
      return check(modbus_write_registers(context_, to.address, static_cast<int>(words.size()),
                                          words.data()));
    check(to.isBit() ? modbus_write_bit(context_, to.address, words[0])
                     : modbus_write_register(context_, to.address, words[0]));
  }

  Datum readRaw(const Command& command) {
    const std::vector<std::string> names = tableNames();
    const auto table = std::find(names.begin(), names.end(), lowered(command.name));
    if (table == names.end() || !command.hasQuestionMark) registers_.refuseName(command.name);
    expectArguments(command, 1, 2, command.name + "? address [, count]");
    const Words words =
        fetch({static_cast<Table>(table - names.begin()),
               static_cast<int>(wholeArgument(command, 0, "the address", 0, 0xFFFF)), unit_},
              command.arguments.size() == 1
                  ? 1
                  : wholeArgument(command, 1, "the count", 1, MODBUS_MAX_READ_REGISTERS),
              command.timeout);
    return std::vector<double>(words.begin(), words.end());
  }

  std::optional<SerialPort> port_;
  std::string hostName_;
  std::string service_ = "502";
  int unit_ = 1;
  Duration lateReply_{};
  NamedItems<Register> registers_;
  modbus_t* context_ = nullptr;
  bool isOutOfStep_ = false;
  Clock::time_point owedUntil_;
};

}  // namespace
}  // namespace tactus::driver

void tactusPlugin(tactus::driver::Plugin& plugin) {
  plugin.addDriver("modbus", [] { return std::make_unique<tactus::driver::ModbusDriver>(); });
}
