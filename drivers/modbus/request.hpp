// Requests and replies as the Modbus application protocol has them, without a line's framing.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::drivers::modbus {

// A bit takes a word of its own.
using Words = std::vector<std::uint16_t>;

enum class Table : std::uint8_t { Holding, Input, Coil, Discrete };
constexpr bool holdsBits(Table table) { return table >= Table::Coil; }
constexpr unsigned mostInOneRead(Table table) { return holdsBits(table) ? 2000 : 125; }

inline constexpr unsigned broadcast = 0;
inline constexpr unsigned lastAddress = 0xFFFF;

// Neighbouring registers or bits.
struct Block {
  Table table = Table::Holding;
  unsigned unit = 0;
  unsigned address = 0;
  unsigned count = 1;
};

struct Request {
  static Request read(const Block& from);
  // With function 15 or 16 if it has several words, or is to go `asMultiple`; else with 5 or 6.
  static Request write(const Block& to, const Words& words, bool asMultiple);

  // The length of the reply that begins with these bytes, which may be more or fewer. It is 0 if
  // they can't be a reply to this request.
  [[nodiscard]] std::size_t replySize(std::string_view start) const;
  [[nodiscard]] bool isAnsweredBy(std::string_view reply) const {
    return !reply.empty() && replySize(reply) == reply.size();
  }
  [[nodiscard]] Words wordsIn(std::string_view reply) const;

  Block block;
  bool isWrite = false;
  std::string bytes;  // from the function code on
};

// The codes of exception replies that call for more than a message.
inline constexpr unsigned illegalFunction = 1;
inline constexpr unsigned stillWorking = 5;
inline constexpr unsigned deviceBusy = 6;
inline constexpr unsigned silentBehindGateway = 11;

bool isException(std::string_view reply);
bool isException(std::string_view reply, unsigned code);
// Throws the driver::Failure that an exception reply stands for.
[[noreturn]] void raiseException(std::string_view reply);

unsigned byteAt(std::string_view bytes, std::size_t index);
// Words have their high byte first.
unsigned wordAt(std::string_view bytes, std::size_t index);
std::string wordBytes(std::size_t word);
// For messages: "07 03 02".
std::string inHex(std::string_view bytes);

}  // namespace tactus::drivers::modbus
