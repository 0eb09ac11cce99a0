// SCPI's error queue, with the entries that n2EDM gives it: code, "description;info;date".
#pragma once

#include <cstdint>
#include <deque>
#include <string>

#include "base/diagnostics/diagnostic.hpp"

namespace tactus::host {

enum class ErrorCode : std::int16_t {
  None = 0,
  Syntax = -102,
  ParameterNotAllowed = -108,
  MissingParameter = -109,
  UndefinedHeader = -113,
  Execution = -200,
  CommandProtected = -203,
  OutOfRange = -222,
  IllegalParameter = -224,
  ProgramRuntime = -286,
  DeviceSpecific = -300,
  QueueOverflow = -350,
  InputOverrun = -363,
};

// A command that can't be carried out.
struct CommandError : InputError {
  CommandError(ErrorCode which, std::string message, std::string hint = {})
      : InputError({}, std::move(message), std::move(hint)), code(which) {}

  ErrorCode code;
};

class ErrorQueue {
 public:
  static constexpr std::size_t capacity = 100'000;

  void add(ErrorCode code, const Diagnostic& diagnostic);
  // The oldest entry, or the one for no error.
  std::string take();
  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  void clear() { entries_.clear(); }

 private:
  std::deque<std::string> entries_;
};

}  // namespace tactus::host
