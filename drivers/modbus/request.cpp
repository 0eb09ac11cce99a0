#include "drivers/modbus/request.hpp"

#include <fmt/core.h>

#include <array>
#include <map>

#include "drivers/fieldbus/fieldbus.hpp"

namespace tactus::drivers::modbus {
namespace {

using driver::Failure;

constexpr unsigned exceptionFlag = 0x80;
// A write is confirmed with its function, its address, and its value or count.
constexpr std::size_t confirmationSize = 5;

std::string headOf(unsigned function, const Block& block) {
  if (block.address + block.count - 1 > lastAddress)
    refuse(fmt::format("it would reach beyond the last address, {}", lastAddress));
  return static_cast<char>(function) + wordBytes(block.address);
}

}  // namespace

Request Request::read(const Block& from) {
  constexpr std::array functions = {3U, 4U, 1U, 2U};
  return {from, false,
          headOf(functions.at(static_cast<std::size_t>(from.table)), from) + wordBytes(from.count)};
}

Request Request::write(const Block& to, const Words& words, bool asMultiple) {
  const bool isCoil = holdsBits(to.table);
  if (!asMultiple && words.size() == 1) {
    const unsigned coilValue = words[0] != 0 ? 0xFF00 : 0;
    return {to, true, headOf(isCoil ? 5 : 6, to) + wordBytes(isCoil ? coilValue : words[0])};
  }
  std::string data;
  for (const std::uint16_t word : words) data += wordBytes(word);
  if (isCoil) data.assign(1, words[0] != 0 ? '\1' : '\0');
  return {
      to, true,
      headOf(isCoil ? 15 : 16, to) + wordBytes(to.count) + static_cast<char>(data.size()) + data};
}

std::size_t Request::replySize(std::string_view start) const {
  if (!start.empty() && byteAt(start, 0) == (byteAt(bytes, 0) | exceptionFlag)) return 2;
  const std::size_t data = holdsBits(block.table) ? (block.count + 7) / 8 : 2 * block.count;
  const std::string head =
      isWrite ? bytes.substr(0, confirmationSize) : std::string{bytes[0], static_cast<char>(data)};
  if (!head.starts_with(start.substr(0, head.size()))) return 0;
  return head.size() + (isWrite ? 0 : data);
}

Words Request::wordsIn(std::string_view reply) const {
  const std::string_view data = reply.substr(2);
  Words words(block.count);
  for (std::size_t index = 0; index < words.size(); ++index) {
    words[index] = static_cast<std::uint16_t>(holdsBits(block.table)
                                                  ? (byteAt(data, index / 8) >> (index % 8)) & 1
                                                  : wordAt(data, 2 * index));
  }
  return words;
}

bool isException(std::string_view reply) {
  return reply.size() == 2 && (byteAt(reply, 0) & exceptionFlag) != 0;
}

bool isException(std::string_view reply, unsigned code) {
  return isException(reply) && byteAt(reply, 1) == code;
}

void raiseException(std::string_view reply) {
  const unsigned code = byteAt(reply, 1);
  // After these two, a write may well have been carried out.
  if (code == stillWorking) {
    throw Failure(Failure::Kind::Timeout,
                  "the instrument has accepted it, but is still working on it (exception 5)");
  }
  if (code == silentBehindGateway) {
    throw Failure(Failure::Kind::Timeout,
                  "timeout: the unit behind the gateway is silent (exception 11)");
  }
  const std::map<unsigned, std::string_view> reasons = {{illegalFunction, "Illegal function"},
                                                        {2, "Illegal data address"},
                                                        {3, "Illegal data value"},
                                                        {4, "Server device failure"},
                                                        {deviceBusy, "Server device busy"},
                                                        {7, "Negative acknowledge"},
                                                        {8, "Memory parity error"},
                                                        {10, "Gateway path unavailable"}};
  refuse(fmt::format("the instrument refused: {} (exception {})",
                     reasons.contains(code) ? reasons.at(code) : "see its manual", code));
}

unsigned byteAt(std::string_view bytes, std::size_t index) {
  return static_cast<unsigned char>(bytes.at(index));
}

unsigned wordAt(std::string_view bytes, std::size_t index) {
  return (byteAt(bytes, index) << 8) | byteAt(bytes, index + 1);
}

std::string wordBytes(std::size_t word) {
  return {static_cast<char>(word >> 8), static_cast<char>(word)};
}

std::string inHex(std::string_view bytes) {
  std::string text;
  for (std::size_t index = 0; index < bytes.size(); ++index)
    text += fmt::format("{}{:02X}", index == 0 ? "" : " ", byteAt(bytes, index));
  return abbreviate(text, 60);
}

}  // namespace tactus::drivers::modbus
