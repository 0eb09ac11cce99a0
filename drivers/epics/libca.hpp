// The part of libca's C interface that is used. Debian 12 has the library, but not its headers.
#pragma once

#include <array>
#include <cstdarg>
#include <cstdint>

namespace tactus::drivers::ca {

using Channel = struct OpaqueChannel*;

inline constexpr int normal = 1;
inline constexpr int putFailed = 160;
inline constexpr int disconnected = 192;
inline constexpr int unresponsive = 480;
inline constexpr long putOperation = 1;
inline constexpr long connectionUp = 6;
inline constexpr long onValueOrAlarm = 1 | 4;
inline constexpr long onProperty = 8;
// Seconds from 1970 to 1990.
inline constexpr std::int64_t epoch = 631'152'000;

// A value in a type `timed` more than its own follows a Stamp: text at once, chars at byte
// 15, and doubles at byte 16.
enum Type : std::uint8_t { String, Short, Float, Enum, Char, Long, Double };
inline constexpr long timed = 14;
inline constexpr std::size_t stringSize = 40;

struct Stamp {
  std::int16_t status;
  std::int16_t severity;
  std::uint32_t seconds;
  std::uint32_t nanoseconds;
};

// An enumeration's value in the type `labelled`.
inline constexpr long labelled = 31;
inline constexpr std::size_t mostLabels = 16;
struct Labelled {
  std::int16_t status;
  std::int16_t severity;
  std::int16_t count;
  std::array<std::array<char, 26>, mostLabels> labels;
  std::uint16_t value;
};

struct Connection {
  Channel channel;
  long operation;
};

struct Event {
  void* user;
  Channel channel;
  long type;
  long count;
  const void* data;
  int status;
};

struct Exception {
  void* user;
  Channel channel;
  long type;
  long count;
  void* address;
  long status;
  long operation;
  const char* context;
  const char* file;
  unsigned line;
};

// NOLINTBEGIN(readability-identifier-naming): the library's own
extern "C" {
int ca_context_create(int preemptive);
void ca_context_destroy();
int ca_add_exception_event(void (*handler)(Exception), void* user);
int ca_replace_printf_handler(int (*handler)(const char*, va_list));
int ca_create_channel(const char* name, void (*handler)(Connection), void* user, unsigned priority,
                      Channel* made);
int ca_clear_channel(Channel channel);
int ca_array_get_callback(long type, unsigned long count, Channel channel, void (*handler)(Event),
                          void* user);
int ca_array_put(long type, unsigned long count, Channel channel, const void* value);
int ca_array_put_callback(long type, unsigned long count, Channel channel, const void* value,
                          void (*handler)(Event), void* user);
int ca_create_subscription(long type, unsigned long count, Channel channel, long mask,
                           void (*handler)(Event), void* user, void** made);
int ca_clear_subscription(void* subscription);
int ca_flush_io();
short ca_field_type(Channel channel);
unsigned long ca_element_count(Channel channel);
void* ca_puser(Channel channel);
const char* ca_name(Channel channel);
const char* ca_message(long status);
}
// NOLINTEND(readability-identifier-naming)

}  // namespace tactus::drivers::ca
