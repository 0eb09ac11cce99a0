// A CANopen master. docs/reference/drivers/can.md has its commands.
#include "drivers/can/can_driver.hpp"

#include <fmt/core.h>

#include <set>

#include "drivers/can/limited_objects.hpp"
#include "drivers/can/sdo_client.hpp"
#include "drivers/fieldbus/fieldbus_limits.hpp"

namespace tactus::drivers {
namespace {

// In a node's dictionary if it has an index, and otherwise in a PDO.
struct Object {
  Scalar scalar;
  can::Sdo sdo;
  unsigned pdo = 0;
  std::size_t byte = 0;
};

Object readObject(driver::Settings& group) {
  const auto whole = [&group](const char* key, std::size_t lowest, std::size_t highest) {
    return static_cast<unsigned>(group.whole(key, lowest, highest).value_or(0));
  };
  Object object{
      Scalar::from(group, "uint8"),
      {whole("node", 1, can::lastNode), whole("index", 1, 0xFFFF), whole("subindex", 0, 0xFF)},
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

std::string wordArgument(const driver::Command& command, std::size_t index) {
  const auto* word = std::get_if<std::string>(&command.arguments[index]);
  return word != nullptr ? toLower(*word) : "";
}

std::string bytesFrom(const driver::Command& command, std::size_t first) {
  std::string data;
  for (std::size_t index = first; index < command.arguments.size(); ++index)
    data += static_cast<char>(wholeArgument(command, index, "a byte", 0, 255));
  return data;
}

class CanDriver final : public driver::Driver {
 public:
  void load(driver::Settings& settings, driver::Host& host) override {
    host_ = &host;
    if (host.target().empty())
      settings.refuse("address", "the address needs an interface or a port, as in can://can0");
    if (host.target().find('/') != std::string::npos) {
      port_ = SerialPort::from(host.target(), settings, 115200);
      const std::size_t bitrate = settings.whole("bitrate", 1, 1'000'000).value_or(125'000);
      bitrate_ = std::find(can::slcanBitrates.begin(), can::slcanBitrates.end(), bitrate) -
                 can::slcanBitrates.begin();
      if (bitrate_ == can::slcanBitrates.size())
        settings.refuse("bitrate",
                        "slcan has no such bitrate; 125000, 250000 and 500000 are usual");
    }
    objects_.load(settings, "objects", readObject);
    limits_.load(settings);
    for (const auto& [name, object] : objects_.all()) {
      if (object.sdo.index != 0 && limits_.has(name)) limited_.add(name, object.sdo);
    }
    records_ = host.hasStream(false);
    for (const std::string& name : host.monitors()) {
      const Object* object = objects_.find(name);
      if (object == nullptr || object->pdo == 0)
        settings.refuse("objects",
                        fmt::format("a point monitors {}, which is no object with a pdo", name));
      monitors_.emplace(can::transmitPdoId(object->sdo.node, object->pdo), name);
    }
  }

  void init() override {
    bus_ = port_ ? can::openSlcan(*port_, bitrate_, *host_) : can::openSocketCan(host_->target());
    client_.emplace(*bus_, [this](const can::Frame& frame) { take(frame); });
    host_->watch(bus_->wire().descriptor());
  }

  void control() override { client_->listen(); }

  driver::Datum command(const driver::Command& command) override {
    control();
    const Clock::time_point deadline = Clock::now() + command.timeout;
    const std::string name = toLower(command.name);
    if (const Object* object = objects_.find(name); object != nullptr && object->sdo.index != 0) {
      expectArguments(command, command.hasQuestionMark ? 0 : 1, command.hasQuestionMark ? 0 : 1,
                      name + "?, or " + name + " and a value");
      if (command.hasQuestionMark) return read(*object, deadline);
      if (!limits_.has(name)) limited_.refuseOverlap(object->sdo);
      return write(*object, limits_.encode(name, object->scalar, numberArgument(command, 0)),
                   deadline);
    }
    if (name == "sdo") {
      const Object object = objectIn(command);
      if (command.hasQuestionMark) return read(object, deadline);
      limited_.checkRawWrite(object.sdo);
      return write(object, object.scalar.write(numberArgument(command, 4)), deadline);
    }
    if (name == "state") {
      expectArguments(command, 1, 1, "STATE? node");
      return can::stateName(
          states_.try_emplace(wholeArgument(command, 0, "the node", 1, can::lastNode), -2)
              .first->second);
    }
    const can::Frame frame = frameFor(name, command);
    limited_.checkFrame(frame,
                        [&](const can::Sdo& sdo) { return client_->transfer(sdo, deadline); });
    bus_->send(frame);
    afterSending([this] { control(); });
    return 1.0;
  }

  void close() override {
    client_.reset();
    bus_.reset();
    states_.clear();
  }

 private:
  static Object objectIn(const driver::Command& command) {
    const bool reads = command.hasQuestionMark;
    expectArguments(
        command, reads ? 3 : 5, reads ? 4 : 5,
        "SDO? node, index, subindex [, type], or SDO node, index, subindex, type, value");
    Object object{.sdo = {wholeArgument(command, 0, "the node", 1, can::lastNode),
                          wholeArgument(command, 1, "the index", 1, 0xFFFF),
                          wholeArgument(command, 2, "the subindex", 0, 0xFF)}};
    if (command.arguments.size() == 3) return object;
    const auto type = BinaryType::named(wordArgument(command, 3) + "le");
    if (!type || type->bytes > 4) refuse("the type must be such as uint8, int16 or float32");
    object.scalar = {wordArgument(command, 3), *type};
    return object;
  }

  [[nodiscard]] can::Frame frameFor(const std::string& name, const driver::Command& command) const {
    if (name == "nmt") {
      expectArguments(command, 2, 2, "NMT order, node");
      return can::nmtFrame(wordArgument(command, 0),
                           wholeArgument(command, 1, "the node", 0, can::lastNode));
    }
    if (name == "sync") return {can::syncId};
    if (name == "frame") {
      expectArguments(command, 1, 9, "FRAME id, and up to 8 bytes");
      return {wholeArgument(command, 0, "the id", 0, 0x1FFFFFFF), bytesFrom(command, 1)};
    }
    if (name != "pdo" && name != "rtr") objects_.refuseName(command.name);
    expectArguments(command, name == "pdo" ? 2 : 3, name == "pdo" ? 10 : 3,
                    "PDO node, number, and up to 8 bytes; or RTR node, number, length");
    const unsigned node = wholeArgument(command, 0, "the node", 1, can::lastNode);
    const unsigned pdo = wholeArgument(command, 1, "the PDO's number", 1, 4);
    if (name == "pdo") return {can::receivePdoId(node, pdo), bytesFrom(command, 2)};
    return {can::transmitPdoId(node, pdo),
            std::string(wholeArgument(command, 2, "the length", 0, 8), '\0'), true};
  }

  // Without a type, a value is unsigned, and as long as the node says.
  double read(const Object& object, Clock::time_point deadline) {
    const Scalar& scalar = object.scalar;
    const can::Upload upload = client_->transfer(object.sdo, deadline);
    if (scalar.typeName.empty()) return static_cast<double>(upload.asUnsigned());
    return scalar.read(upload.as(scalar.type, scalar.typeName));
  }

  double write(const Object& object, std::uint64_t word, Clock::time_point deadline) {
    can::Sdo sdo = object.sdo;
    sdo.written = can::littleEndian(word, object.scalar.type.bytes);
    client_->transfer(sdo, deadline);
    return 1;
  }

  void warnOfErrors(const can::Message& message, const can::Frame& frame) {
    if (message.kind == "emergency") {
      inError_.insert(message.node);
      host_->warn(fmt::format("the node {} has sent an emergency message: {}", message.node,
                              can::describeEmergency(frame)));
    }
    if (message.kind == "error_reset" && inError_.erase(message.node) > 0)
      host_->warn(fmt::format("the node {} reports that an error has gone", message.node));
  }

  void take(const can::Frame& frame) {
    const can::Message message = can::classify(frame);
    if (message.kind == "sdo") return;
    if (message.kind == "bootup" || message.kind == "heartbeat")
      states_[message.node] = frame.data[0];
    if (!records_) warnOfErrors(message, frame);
    for (auto [monitor, end] = monitors_.equal_range(frame.id); monitor != end; ++monitor) {
      const Object& object = *objects_.find(monitor->second);
      const BinaryType& type = object.scalar.type;
      const bool isThere = object.byte + type.bytes <= frame.data.size() &&
                           type.decode(type.wordOf(frame.data.substr(object.byte)));
      host_->publish(
          monitor->second,
          isThere ? driver::Datum(object.scalar.read(type.wordOf(frame.data.substr(object.byte))))
                  : driver::Datum(),
          isThere ? driver::Quality::Good : driver::Quality::Bad, 0);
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

  driver::Host* host_ = nullptr;
  std::optional<SerialPort> port_;
  std::size_t bitrate_ = 0;
  NamedItems<Object> objects_;
  NamedLimits limits_;
  can::LimitedObjects limited_;
  std::multimap<std::uint32_t, std::string> monitors_;  // by the id of their PDO
  bool records_ = false;
  std::unique_ptr<can::Bus> bus_;
  std::optional<can::SdoClient> client_;
  std::map<unsigned, char> states_;
  std::set<unsigned> inError_;  // the nodes whose emergency has been warned of
};

}  // namespace

std::unique_ptr<driver::Driver> makeCanDriver() { return std::make_unique<CanDriver>(); }

}  // namespace tactus::drivers
