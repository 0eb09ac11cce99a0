#include "drivers/can/canopen.hpp"

#include <fmt/core.h>

#include "drivers/fieldbus.hpp"

namespace tactus::can {
namespace {

constexpr std::uint32_t sdoRequestBase = 0x600;
constexpr std::uint32_t sdoAnswerBase = 0x580;
// In the top three bits of an SDO's first byte.
constexpr unsigned writeRequest = 1, readRequest = 2, readAnswer = 2, writeAnswer = 3, aborted = 4;
constexpr unsigned expedited = 2, sized = 1;

unsigned firstByte(const Frame& frame) { return static_cast<unsigned char>(frame.data[0]); }

Frame sdoFrame(const Sdo& sdo, std::size_t command, const std::string& data) {
  Frame frame{sdoRequestBase + sdo.node,
              littleEndian(command | (sdo.index << 8) | (sdo.subindex << 24), 4) + data};
  frame.data.resize(8);
  return frame;
}

std::string abortReason(std::uint64_t code) {
  const std::map<std::uint64_t, std::string_view> known = {
      {0x06010000, "it can't be accessed so"},
      {0x06010001, "it can only be written"},
      {0x06010002, "it can only be read"},
      {0x06020000, "there is no such object"},
      {0x06060000, "a hardware error"},
      {0x06070010, "the type has the wrong size"},
      {0x06090011, "there is no such subindex"},
      {0x06090030, "the value is out of range"},
      {0x06090031, "the value is too high"},
      {0x06090032, "the value is too low"},
      {0x08000022, "not in the node's present state"}};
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
  if (base == syncId) return {"emergency", node};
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
    driver::refuse("NMT knows START, STOP, PREOPERATIONAL, RESET and RESET_COMMUNICATION");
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

Frame Sdo::request() const {
  if (written.empty()) return sdoFrame(*this, readRequest << 5, "");
  return sdoFrame(*this, (writeRequest << 5) | ((4 - written.size()) << 2) | expedited | sized,
                  written);
}

Frame Sdo::abortion() const {
  constexpr std::uint32_t generalError = 0x08000000;
  return sdoFrame(*this, aborted << 5, littleEndian(generalError, 4));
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

std::string Sdo::result(const Frame& answer) const {
  std::string data = answer.data.substr(4);
  if (firstByte(answer) >> 5 == aborted) {
    data.resize(4);
    driver::refuse(abortReason(BinaryType{.bytes = 4, .littleEndian = true}.wordOf(data)));
  }
  if (isSegmented(answer))
    driver::refuse("the object is longer than the 4 bytes of an expedited transfer");
  return data.substr(0, (firstByte(answer) & sized) != 0 ? 4 - ((firstByte(answer) >> 2) & 3) : 4);
}

}  // namespace tactus::can
