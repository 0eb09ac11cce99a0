// The limits of the language and the VM. docs/reference/limits.md states each of them.
#pragma once

#include <cstddef>

namespace tactus::inline base::limits {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20;

inline constexpr std::size_t fileBytes = 256 * mebibyte;
inline constexpr std::size_t statementBytes = mebibyte;
// The compiler and the routines that walk values recurse, so these two protect the C++ stack.
inline constexpr std::size_t nesting = 200;
inline constexpr std::size_t operatorChain = 2000;
inline constexpr std::size_t reportedErrors = 500;

inline constexpr std::size_t callDepth = 100'000;
inline constexpr std::size_t items = 50'000'000;
inline constexpr std::size_t textBytes = 256 * mebibyte;
inline constexpr std::size_t defaultMemoryBytes = 1024 * mebibyte;
inline constexpr std::size_t tasks = 100'000;
inline constexpr std::size_t hooks = 10'000;

inline constexpr std::size_t points = 1'000'000;
inline constexpr std::size_t streams = 10'000;
inline constexpr std::size_t fields = 10'000;
inline constexpr std::size_t nameBytes = 256;
inline constexpr std::size_t rowBytes = 512 * mebibyte;
inline constexpr std::size_t queuedRows = 100'000;

inline constexpr std::size_t objects = 1'000'000;
inline constexpr std::size_t queuedCommands = 1'000'000;
// How many actions one object may run in a row without an event from outside.
inline constexpr std::size_t laps = 1'000'000;
// Roughly the instructions in the functions that one action calls.
inline constexpr long actionFuel = 10'000'000;

// Times are 64-bit nanoseconds, which span 292 years.
inline constexpr double durationSeconds = 100 * 365.25 * 86400;

}  // namespace tactus::inline base::limits
