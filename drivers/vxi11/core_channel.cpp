#include "drivers/vxi11/core_channel.hpp"

#include <algorithm>
#include <charconv>
#include <map>
#include <thread>

#include "base/text/strings.hpp"
#include "drivers/driver.hpp"

namespace tactus::drivers::vxi11 {
namespace {

constexpr std::uint32_t coreProgram = 0x0607AF;
constexpr std::uint32_t coreVersion = 1;
enum Procedure : std::uint8_t {
  CreateLink = 10,
  DeviceWrite = 11,
  DeviceRead = 12,
  DeviceClear = 15,
  DestroyLink = 23,
};
constexpr std::uint32_t endFlag = 8;
constexpr std::uint32_t characterReason = 2;
constexpr std::uint32_t endReason = 4;

// Every instrument must take this much at once, also one that says 0.
constexpr std::size_t smallestLargestWrite = 1024;
constexpr std::size_t largestRead = 1 << 20;
// The instrument keeps the timeouts. It counts as hung if it takes this much longer.
constexpr Milliseconds grace(2000);
constexpr Milliseconds farewell(500);
// libtirpc counts milliseconds in an int.
constexpr Milliseconds longestCall = std::chrono::days(24);

RpcValues words(std::size_t count) { return {std::vector<std::uint32_t>(count)}; }

std::uint32_t millisecondsUntil(Clock::time_point deadline) {
  const auto left = std::chrono::ceil<Milliseconds>(deadline - Clock::now());
  return static_cast<std::uint32_t>(std::clamp(left, Milliseconds(1), longestCall).count());
}

// For an instrument that takes or gives nothing, and returns at once without an error.
bool pauseUnlessOver(Clock::time_point deadline) {
  std::this_thread::sleep_for(Milliseconds(1));
  return Clock::now() < deadline;
}

// A line feed in a block is data.
bool endsInsideBlock(std::string_view reply) {
  const std::size_t hash = reply.substr(0, 256).find('#');
  if (hash == std::string_view::npos || hash + 1 == reply.size() || !isDigit(reply[hash + 1]))
    return false;
  const std::string_view digits = reply.substr(hash + 2, reply[hash + 1] - '0');
  std::size_t length = 0;
  if (reply[hash + 1] == '0') return hash == 0;
  return std::from_chars(digits.begin(), digits.end(), length).ptr == digits.end() &&
         hash + 2 + digits.size() + length > reply.size();
}

}  // namespace

std::string describe(Error error) {
  static const std::map<std::int64_t, const char*> texts = {
      {1, "syntax error"},
      {3, "the device can't be reached"},
      {4, "the link is unknown"},
      {5, "a parameter is wrong"},
      {8, "that isn't supported"},
      {9, "it is out of resources, such as links"},
      {11, "another client has locked the device"},
      {15, "timeout"},
      {17, "input or output has failed"},
      {21, "there is no device of that name"},
      {23, "it was aborted"}};
  if (error == Error::NoResults) return "the instrument hangs, or the link is broken";
  if (error == Error::TooLong) return "the reply is longer than the node's replyLimit";
  const auto code = static_cast<std::int64_t>(error);
  const auto text = texts.find(code);
  return "VXI-11 error " + std::to_string(code) +
         (text != texts.end() ? std::string(", ") + text->second : "");
}

CoreChannel::CoreChannel(const std::string& host, const std::string& device)
    : client_(host, coreProgram, coreVersion) {
  // The client's number, whether to lock, and how long to wait for a lock.
  const auto results = client_.call(CreateLink, {{0, 0, 0}, device}, words(4), grace);
  const Error error = results ? Error{results->words[0]} : Error::NoResults;
  if (error != Error::None) {
    throw driver::Failure(driver::Failure::Kind::NotSent, "the instrument doesn't open a link to " +
                                                              device + ": " + describe(error));
  }
  link_ = results->words[1];
  largestWrite_ = results->words[3] != 0 ? results->words[3] : smallestLargestWrite;
}

CoreChannel::~CoreChannel() {
  if (!isBroken()) client_.call(DestroyLink, {{link_}}, words(1), farewell);
}

CoreChannel::Written CoreChannel::write(std::string_view message, Clock::time_point deadline) {
  for (std::size_t taken = 0; taken < message.size();) {
    const std::string_view part = message.substr(taken, largestWrite_);
    const std::uint32_t flags = taken + part.size() == message.size() ? endFlag : 0;
    const std::uint32_t timeout = millisecondsUntil(deadline);
    const auto results = client_.call(DeviceWrite, {{link_, timeout, 0, flags}, std::string(part)},
                                      words(2), Milliseconds(timeout) + grace);
    if (!results) return {Error::NoResults, taken};
    const std::size_t size = std::min<std::size_t>(results->words[1], part.size());
    taken += size;
    if (results->words[0] != 0) return {Error{results->words[0]}, taken};
    if (size == 0 && !pauseUnlessOver(deadline)) return {Error::Timeout, taken};
  }
  return {Error::None, message.size()};
}

CoreChannel::Reply CoreChannel::read(std::size_t limit, Clock::time_point deadline) {
  for (std::string bytes;;) {
    const auto wanted = static_cast<std::uint32_t>(std::min(limit + 1 - bytes.size(), largestRead));
    const std::uint32_t timeout = millisecondsUntil(deadline);
    // After the timeout come that for a lock, the flags, and a character to end on.
    const auto results = client_.call(DeviceRead, {{link_, wanted, timeout, 0, 0, 0}},
                                      {words(2).words, ""}, Milliseconds(timeout) + grace);
    if (!results) return {Error::NoResults, std::move(bytes)};
    bytes += *results->bytes;
    if (results->words[0] != 0) return {Error{results->words[0]}, std::move(bytes)};
    if (bytes.size() > limit) return {Error::TooLong, std::move(bytes)};
    // No character was asked for, but some instruments end each reply with that reason alone.
    const std::uint32_t reason = results->words[1];
    if ((reason & endReason) != 0 || ((reason & characterReason) != 0 && !endsInsideBlock(bytes)))
      return {Error::None, std::move(bytes)};
    if (results->bytes->empty() ? !pauseUnlessOver(deadline) : Clock::now() > deadline + grace)
      return {Error::Timeout, std::move(bytes)};
  }
}

void CoreChannel::clear() {
  const auto timeout = static_cast<std::uint32_t>(farewell.count());
  client_.call(DeviceClear, {{link_, 0, 0, timeout}}, words(1), 2 * farewell);
}

}  // namespace tactus::drivers::vxi11
