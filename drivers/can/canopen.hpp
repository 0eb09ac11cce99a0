// CANopen's frames, with the identifiers of its predefined connection set (CiA 301).
#pragma once

#include "base/binary/binary_type.hpp"
#include "drivers/can/bus.hpp"

namespace tactus::drivers::can {

inline constexpr unsigned lastNode = 127;
inline constexpr std::uint32_t syncId = 0x80;

constexpr std::uint32_t transmitPdoId(unsigned node, unsigned pdo) {
  return 0x80 + (0x100 * pdo) + node;
}
constexpr std::uint32_t receivePdoId(unsigned node, unsigned pdo) {
  return 0x100 + (0x100 * pdo) + node;
}

// What a frame from a node is.
struct Message {
  std::string_view kind;  // pdo, bootup, heartbeat, emergency, error_reset, sdo or other
  unsigned node = 0;
  unsigned pdo = 0;
};

Message classify(const Frame& frame);
// Throws driver::Failure for an unknown order. Node 0 means all.
Frame nmtFrame(const std::string& order, unsigned node);
// Names the state that a heartbeat's byte stands for.
std::string stateName(char state);

// "code 0x8130, error register 0x11"
std::string describeEmergency(const Frame& frame);

// What a node has sent of an object.
struct Upload {
  // Gives the data as a word of that type. Throws driver::Failure if that would change the value.
  [[nodiscard]] std::uint64_t as(const BinaryType& type, const std::string& typeName) const;
  [[nodiscard]] std::uint64_t asUnsigned() const;

  std::string data;
  bool isSized = true;  // otherwise, any bytes beyond the object's own are padding
};

// An expedited transfer: a read, or with 1 to 4 bytes a write.
struct Sdo {
  static constexpr std::uint32_t timedOut = 0x05040000;
  static constexpr std::uint32_t generalError = 0x08000000;

  // The object that a frame begins to write, with a transfer of any kind.
  static std::optional<Sdo> writtenBy(const Frame& frame);

  [[nodiscard]] Frame request() const;
  [[nodiscard]] Frame abortion(std::uint32_t code) const;
  [[nodiscard]] bool isAnsweredBy(const Frame& frame) const;
  // Whether the answer begins a longer transfer, which must be aborted.
  [[nodiscard]] bool isSegmented(const Frame& answer) const;
  // Throws driver::Failure if the node has refused.
  [[nodiscard]] Upload result(const Frame& answer) const;

  unsigned node = 0;
  unsigned index = 0;
  unsigned subindex = 0;
  std::string written;
};

std::string littleEndian(std::uint64_t word, std::size_t bytes);

}  // namespace tactus::drivers::can
