// A CANopen master. docs/drivers/can.md has its commands.
#include "drivers/can/can_driver.hpp"

#include <fmt/core.h>
#include <poll.h>

#include "drivers/can/canopen.hpp"
#include "drivers/fieldbus.hpp"

namespace tactus {
namespace {

using namespace can;
using namespace driver;

// In a node's dictionary if it has an index, and otherwise in a PDO.
struct Object {
  Scalar scalar;
  Sdo sdo;
  unsigned pdo = 0;
  std::size_t byte = 0;
};

Object readObject(Settings& group) {
  const auto whole = [&group](const char* key, std::size_t lowest, std::size_t highest) {
    return static_cast<unsigned>(group.whole(key, lowest, highest).value_or(0));
  };
  Object object{Scalar::from(group, "uint8"),
                {whole("node", 1, lastNode), whole("index", 1, 0xFFFF), whole("subindex", 0, 0xFF)},
                whole("pdo", 1, 4),
                whole("byte", 0, 7)};
  object.scalar.type.littleEndian = true;
  if (object.sdo.node == 0 || (object.sdo.index == 0 && object.pdo == 0))
    group.refuse("name", "an object needs a node, and an index or a pdo");
  if ((object.sdo.index != 0 && object.scalar.type.bytes > 4) ||
      object.byte + object.scalar.type.bytes > 8)
    group.refuse("type", "this type doesn't fit into its frame");
  return object;
}

std::string wordArgument(const Command& command, std::size_t index) {
  const auto* word = std::get_if<std::string>(&command.arguments[index]);
  return word != nullptr ? toLower(*word) : "";
}

std::string bytesFrom(const Command& command, std::size_t first) {
  std::string data;
  for (std::size_t index = first; index < command.arguments.size(); ++index)
    data += static_cast<char>(wholeArgument(command, index, "a byte", 0, 255));
  return data;
}

class CanDriver final : public Driver {
 public:
  void load(Settings& settings, Host& host) override {
    host_ = &host;
    if (host.target().empty())
      settings.refuse("address", "the address needs an interface or a port, as in can://can0");
    if (host.target().find('/') != std::string::npos) {
      port_ = SerialPort::from(host.target(), settings, 115200);
      const std::size_t bitrate = settings.whole("bitrate", 1, 1'000'000).value_or(125'000);
      bitrate_ =
          std::find(slcanBitrates.begin(), slcanBitrates.end(), bitrate) - slcanBitrates.begin();
      if (bitrate_ == slcanBitrates.size())
        settings.refuse("bitrate",
                        "slcan has no such bitrate; 125000, 250000 and 500000 are usual");
    }
    objects_.load(settings, "objects", readObject);
    records_ = host.hasStream(false);
    for (const std::string& name : host.monitors()) {
      const Object* object = objects_.find(name);
      if (object == nullptr || object->pdo == 0)
        settings.refuse("objects",
                        fmt::format("a point monitors {}, which is no object with a pdo", name));
      monitors_.emplace(transmitPdoId(object->sdo.node, object->pdo), name);
    }
  }

  void init() override {
    bus_ = port_ ? openSlcan(*port_, bitrate_) : openSocketCan(host_->target());
    host_->watch(bus_->descriptor());
  }

  void control() override { listen(nullptr); }

  Datum command(const Command& command) override {
    control();
    const std::string name = toLower(command.name);
    if (const Object* object = objects_.find(name); object != nullptr && object->sdo.index != 0) {
      expectArguments(command, command.hasQuestionMark ? 0 : 1, command.hasQuestionMark ? 0 : 1,
                      name + "?, or " + name + " and a value");
      return access(*object, command);
    }
    if (name == "sdo") return access(objectIn(command), command);
    if (name == "state") {
      expectArguments(command, 1, 1, "STATE? node");
      return stateName(states_.try_emplace(wholeArgument(command, 0, "the node", 1, lastNode), -2)
                           .first->second);
    }
    bus_->send(frameFor(name, command));
    return 1.0;
  }

  void close() override {
    bus_.reset();
    states_.clear();
  }

 private:
  static Object objectIn(const Command& command) {
    const bool reads = command.hasQuestionMark;
    expectArguments(
        command, reads ? 3 : 5, reads ? 4 : 5,
        "SDO? node, index, subindex [, type], or SDO node, index, subindex, type, value");
    Object object{.sdo = {wholeArgument(command, 0, "the node", 1, lastNode),
                          wholeArgument(command, 1, "the index", 1, 0xFFFF),
                          wholeArgument(command, 2, "the subindex", 0, 0xFF)}};
    if (command.arguments.size() == 3) return object;
    const auto type = BinaryType::named(wordArgument(command, 3) + "le");
    if (!type || type->bytes > 4) refuse("the type must be such as uint8, int16 or float32");
    object.scalar = {wordArgument(command, 3), *type};
    return object;
  }

  [[nodiscard]] Frame frameFor(const std::string& name, const Command& command) const {
    if (name == "nmt") {
      expectArguments(command, 2, 2, "NMT order, node");
      return nmtFrame(wordArgument(command, 0), wholeArgument(command, 1, "the node", 0, lastNode));
    }
    if (name == "sync") return {syncId};
    if (name == "frame") {
      expectArguments(command, 1, 9, "FRAME id, and up to 8 bytes");
      return {wholeArgument(command, 0, "the id", 0, 0x1FFFFFFF), bytesFrom(command, 1)};
    }
    if (name != "pdo" && name != "rtr") objects_.refuseName(command.name);
    expectArguments(command, name == "pdo" ? 2 : 3, name == "pdo" ? 10 : 3,
                    "PDO node, number, and up to 8 bytes; or RTR node, number, length");
    const unsigned node = wholeArgument(command, 0, "the node", 1, lastNode);
    const unsigned pdo = wholeArgument(command, 1, "the PDO's number", 1, 4);
    if (name == "pdo") return {receivePdoId(node, pdo), bytesFrom(command, 2)};
    return {transmitPdoId(node, pdo),
            std::string(wholeArgument(command, 2, "the length", 0, 8), '\0'), true};
  }

  // Without a type, a value is unsigned, and as long as the node says.
  Datum access(Object object, const Command& command) {
    BinaryType& type = object.scalar.type;
    if (!command.hasQuestionMark)
      object.sdo.written = littleEndian(
          object.scalar.write(numberArgument(command, command.arguments.size() - 1)), type.bytes);
    const std::string data = transfer(object.sdo, command.timeout);
    if (!command.hasQuestionMark) return 1.0;
    if (object.scalar.typeName.empty()) type = {.bytes = data.size(), .littleEndian = true};
    // A node that doesn't tell the size sends all four bytes.
    if (data.size() < type.bytes ||
        (data.size() > type.bytes &&
         data.find_first_not_of(std::string("\0\xFF", 2), type.bytes) != std::string::npos))
      refuse(fmt::format("the node sent {}, which is no {}", counted(data.size(), "byte"),
                         object.scalar.typeName));
    return object.scalar.read(type.wordOf(data));
  }

  std::string transfer(const Sdo& sdo, Duration timeout) {
    using Clock = std::chrono::steady_clock;
    bus_->send(sdo.request());
    try {
      for (const auto deadline = Clock::now() + timeout; Clock::now() < deadline;) {
        pollfd input{bus_->descriptor(), POLLIN, 0};
        poll(&input, 1, 5);
        const std::optional<Frame> answer = listen(&sdo);
        if (answer && sdo.isSegmented(*answer)) bus_->send(sdo.abortion());
        if (answer) return sdo.result(*answer);
      }
      bus_->send(sdo.abortion());
    } catch (Failure& failure) {
      if (failure.kind != Failure::Kind::Refused) failure.kind = Failure::Kind::Lost;
      throw;
    }
    throw Failure(Failure::Kind::Timeout, fmt::format("timeout: the node {} is silent", sdo.node));
  }

  // Passes on what has come, and gives the answer to the transfer if that is among it.
  std::optional<Frame> listen(const Sdo* awaited) {
    std::deque<Frame> frames;
    bus_->receive(frames);
    std::optional<Frame> answer;
    for (const Frame& frame : frames) {
      if (awaited != nullptr && awaited->isAnsweredBy(frame)) answer = frame;
      take(frame);
    }
    return answer;
  }

  void take(const Frame& frame) {
    const Message message = classify(frame);
    if (message.kind == "sdo") return;
    if (message.kind == "bootup" || message.kind == "heartbeat")
      states_[message.node] = frame.data[0];
    if (message.kind == "emergency" && !records_)
      host_->warn(fmt::format("the node {} has sent an emergency message", message.node));
    for (auto [monitor, end] = monitors_.equal_range(frame.id); monitor != end; ++monitor) {
      const Object& object = *objects_.find(monitor->second);
      const BinaryType& type = object.scalar.type;
      const bool isThere = object.byte + type.bytes <= frame.data.size() &&
                           type.decode(type.wordOf(frame.data.substr(object.byte)));
      host_->publish(monitor->second,
                     isThere
                         ? Datum(object.scalar.read(type.wordOf(frame.data.substr(object.byte))))
                         : Datum(),
                     isThere ? Quality::Good : Quality::Bad, 0);
    }
    if (!records_) return;
    std::vector<double> data(frame.data.size());
    std::transform(frame.data.begin(), frame.data.end(), data.begin(),
                   [](unsigned char byte) { return byte; });
    host_->record({{"kind", std::string(message.kind)},
                   {"id", static_cast<double>(frame.id)},
                   {"node", static_cast<double>(message.node)},
                   {"pdo", static_cast<double>(message.pdo)},
                   {"data", data}},
                  0);
  }

  Host* host_ = nullptr;
  std::optional<SerialPort> port_;
  std::size_t bitrate_ = 0;
  NamedItems<Object> objects_;
  std::multimap<std::uint32_t, std::string> monitors_;  // by the id of their PDO
  bool records_ = false;
  std::unique_ptr<Bus> bus_;
  std::map<unsigned, char> states_;
};

}  // namespace

std::unique_ptr<driver::Driver> makeCanDriver() { return std::make_unique<CanDriver>(); }

}  // namespace tactus
