#include "host/control/error_queue.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text/strings.hpp"
#include "base/text/utf8.hpp"
#include "base/time/dates.hpp"
#include "vm/events/clock.hpp"

namespace tactus::host {
namespace {

std::string_view descriptionOf(ErrorCode code) {
  switch (code) {
      // clang-format off
    case ErrorCode::None:                return "No error";
    case ErrorCode::Syntax:              return "Syntax error";
    case ErrorCode::ParameterNotAllowed: return "Parameter not allowed";
    case ErrorCode::MissingParameter:    return "Missing parameter";
    case ErrorCode::UndefinedHeader:     return "Undefined header";
    case ErrorCode::Execution:           return "Execution error";
    case ErrorCode::CommandProtected:    return "Command protected";
    case ErrorCode::OutOfRange:          return "Data out of range";
    case ErrorCode::IllegalParameter:    return "Illegal parameter value";
    case ErrorCode::ProgramRuntime:      return "Program runtime error";
    case ErrorCode::DeviceSpecific:      return "Device-specific error";
    case ErrorCode::QueueOverflow:       return "Queue overflow";
    default:                             return "Input buffer overrun";
      // clang-format on
  }
}

// In ASCII, which VISA expects, and without the characters that delimit an entry and its fields.
std::string plain(std::string_view text) {
  std::string result;
  for (; !text.empty();
       text.remove_prefix(std::max<std::size_t>(utf8::validSequenceSize(text), 1))) {
    const char c = text.front();
    if (c == '"' || c == ';') {
      result += c == '"' ? '\'' : ',';
    } else {
      result += c >= ' ' && c <= '~' ? c : '?';
    }
  }
  return result;
}

std::string entry(ErrorCode code, const std::string& info) {
  std::string date = formatDate(vm::Clock(vm::Clock::Kind::Monotonic).calendarNow() / microsecond,
                                "%Y/%m/%d %H:%M:%S.%f", Zone::Local);
  date.resize(date.size() - 3);
  return fmt::format("{}, \"{};{}{}\"", static_cast<int>(code), descriptionOf(code),
                     info.empty() ? "" : plain(abbreviate(info, 400)) + ";", date);
}

}  // namespace

void ErrorQueue::add(ErrorCode code, const Diagnostic& diagnostic) {
  if (entries_.size() == capacity) {
    entries_.back() = entry(ErrorCode::QueueOverflow, "");
    return;
  }
  const Place& place = diagnostic.place;
  entries_.push_back(entry(
      code, fmt::format(
                "{}{}{}", place.line == 0 ? "" : fmt::format("{}:{}: ", place.file, place.line),
                diagnostic.message, diagnostic.hint.empty() ? "" : " (" + diagnostic.hint + ")")));
}

std::string ErrorQueue::take() {
  if (entries_.empty()) return entry(ErrorCode::None, "");
  std::string oldest = std::move(entries_.front());
  entries_.pop_front();
  return oldest;
}

}  // namespace tactus::host
