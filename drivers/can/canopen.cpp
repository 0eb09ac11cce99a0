#include "drivers/can/canopen.hpp"

#include <fmt/core.h>

#include "drivers/fieldbus/fieldbus.hpp"

namespace tactus::drivers::can {
namespace {

constexpr std::uint32_t sdoRequestBase = 0x600;
constexpr std::uint32_t sdoAnswerBase = 0x580;
// In the top three bits of an SDO's first byte.
constexpr unsigned writeRequest = 1, readRequest = 2, readAnswer = 2, writeAnswer = 3, aborted = 4;
constexpr unsigned blockWriteRequest = 6;
constexpr unsigned expedited = 2, sized = 1;

unsigned firstByte(const Frame& frame) { return static_cast<unsigned char>(frame.data[0]); }

// A short frame counts as filled up with zeros.
unsigned numberAt(const Frame& frame, std::size_t first, std::size_t bytes) {
  const std::string data = frame.data + std::string(8, '\0');
  return static_cast<unsigned>(
      BinaryType{.bytes = bytes, .littleEndian = true}.wordOf(data.substr(first)));
}

Frame sdoFrame(const Sdo& sdo, std::size_t command, const std::string& data) {
  Frame frame{sdoRequestBase + sdo.node,
              littleEndian(command | (sdo.index << 8) | (sdo.subindex << 24), 4) + data};
  frame.data.resize(8);
  return frame;
}

std::string abortReason(std::uint64_t code) {
  const std::map<std::uint64_t, std::string_view> known = {
      {0x05040000, "it has timed out"},
      {0x05040001, "it doesn't know that kind of transfer"},
      {0x06010000, "it can't be accessed so"},
      {0x06010001, "it can only be written"},
      {0x06010002, "it can only be read"},
      {0x06020000, "there is no such object"},
      {0x06040041, "the object can't be mapped to a PDO"},
      {0x06040042, "the mapped objects don't fit into the PDO"},
      {0x06040043, "the value conflicts with another setting"},
      {0x06060000, "a hardware error"},
      {0x06070010, "the type has the wrong size"},
      {0x06070012, "the type is too long"},
      {0x06070013, "the type is too short"},
      {0x06090011, "there is no such subindex"},
      {0x06090030, "the value is out of range"},
      {0x06090031, "the value is too high"},
      {0x06090032, "the value is too low"},
      {0x08000020, "the value can't be stored"},
      {0x08000021, "not while the node is under local control"},
      {0x08000022, "not in the node's present state"},
      {0x08000024, "it has no data"}};
  return fmt::format("the node refused, with code 0x{:08X}{}{}", code,
                     known.contains(code) ? ": " : "", known.contains(code) ? known.at(code) : "");
}

}  // namespace

std::string littleEndian(std::uint64_t word, std::size_t bytes) {
  std::string data;
  for (; data.size() < bytes; word >>= 8) data += static_cast<char>(word & 0xFF);
  return data;
}

Message classify(const Frame& frame) {
  const unsigned node = frame.id & lastNode;
  const std::uint32_t base = frame.id - node;
  if (node == 0) return {"other"};
  for (unsigned pdo = 1; pdo <= 4; ++pdo) {
    if (frame.id == transmitPdoId(node, pdo)) return {"pdo", node, pdo};
  }
  if (base == 0x700 && frame.data.size() == 1)
    return {frame.data[0] == 0 ? "bootup" : "heartbeat", node};
  // The code 0000 says that an error has gone.
  if (base == syncId)
    return {frame.data.starts_with(std::string(2, '\0')) ? "error_reset" : "emergency", node};
  return base == sdoAnswerBase ? Message{"sdo", node} : Message{"other"};
}

Frame nmtFrame(const std::string& order, unsigned node) {
  const std::map<std::string, unsigned> orders = {{"start", 0x01},
                                                  {"stop", 0x02},
                                                  {"preoperational", 0x80},
                                                  {"reset", 0x81},
                                                  {"reset_communication", 0x82}};
  const auto found = orders.find(toLower(order));
  if (found == orders.end())
    refuse("NMT knows START, STOP, PREOPERATIONAL, RESET and RESET_COMMUNICATION");
  return {0, littleEndian(found->second | (node << 8), 2)};
}

// The top bit is node guarding's toggle.
std::string stateName(char state) {
  switch (state & 0x7F) {
    case 4:
      return "STOPPED";
    case 5:
      return "OPERATIONAL";
    case 0:
    case 127:
      return "PREOPERATIONAL";
    default:
      return "UNKNOWN";
  }
}

std::string describeEmergency(const Frame& frame) {
  return fmt::format("code 0x{:04X}, error register 0x{:02X}", numberAt(frame, 0, 2),
                     numberAt(frame, 2, 1));
}

// Some nodes give every object the size 4. So a longer one will do, if its value fits the type.
std::uint64_t Upload::as(const BinaryType& type, const std::string& typeName) const {
  if (data.size() >= type.bytes) {
    const std::uint64_t word = type.wordOf(data);
    const bool isNegative = type.kind == BinaryType::Kind::Signed && type.withSign(word) < 0;
    if (!isSized ||
        data.find_first_not_of(isNegative ? '\xFF' : '\0', type.bytes) == std::string::npos)
      return word;
  }
  refuse(fmt::format("the node sent {}, 0x{:0{}X}, which is no {}", counted(data.size(), "byte"),
                     asUnsigned(), 2 * data.size(), typeName));
}

std::uint64_t Upload::asUnsigned() const {
  return BinaryType{.bytes = data.size(), .littleEndian = true}.wordOf(data);
}

std::optional<Sdo> Sdo::writtenBy(const Frame& frame) {
  const unsigned node = frame.id & lastNode;
  const unsigned command = numberAt(frame, 0, 1) >> 5;
  if (frame.id != sdoRequestBase + node ||
      (command != writeRequest && command != blockWriteRequest))
    return std::nullopt;
  return Sdo{node, numberAt(frame, 1, 2), numberAt(frame, 3, 1)};
}

Frame Sdo::request() const {
  if (written.empty()) return sdoFrame(*this, readRequest << 5, "");
  return sdoFrame(*this, (writeRequest << 5) | ((4 - written.size()) << 2) | expedited | sized,
                  written);
}

Frame Sdo::abortion(std::uint32_t code) const {
  return sdoFrame(*this, aborted << 5, littleEndian(code, 4));
}

bool Sdo::isAnsweredBy(const Frame& frame) const {
  if (frame.id != sdoAnswerBase + node || frame.data.size() < 4 ||
      frame.data.substr(1, 3) != request().data.substr(1, 3))
    return false;
  return firstByte(frame) >> 5 == aborted ||
         firstByte(frame) >> 5 == (written.empty() ? readAnswer : writeAnswer);
}

bool Sdo::isSegmented(const Frame& answer) const {
  return written.empty() && firstByte(answer) >> 5 == readAnswer &&
         (firstByte(answer) & expedited) == 0;
}

Upload Sdo::result(const Frame& answer) const {
  if (firstByte(answer) >> 5 == aborted) refuse(abortReason(numberAt(answer, 4, 4)));
  if (!written.empty()) return {};
  const bool isSized = (firstByte(answer) & sized) != 0;
  if (isSegmented(answer)) {
    refuse(isSized && numberAt(answer, 4, 4) > 4
               ? "the object is longer than the 4 bytes of an expedited transfer"
               : "the node wants a segmented transfer, and only expedited ones can be made");
  }
  const std::size_t size = isSized ? 4 - ((firstByte(answer) >> 2) & 3) : 4;
  const std::string data = answer.data.substr(4, size);
  if (data.size() < (isSized ? size : 1)) refuse("the node's answer is cut short");
  return {data, isSized};
}

}  // namespace tactus::drivers::can
