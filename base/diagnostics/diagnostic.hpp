// A message to the user, as data. diagnostics.hpp collects and renders messages.
#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

namespace tactus::inline base {

// A spot in a file, with all that is needed to show it. Lines and columns count from 1, and 0
// stands for unknown.
struct Place {
  std::string file;
  std::size_t line = 0;
  std::size_t column = 0;
  std::size_t width = 0;
  std::string lineText;
};

enum class Severity : std::uint8_t { Note, Warning, Error };

constexpr const char* nameOf(Severity severity) {
  if (severity == Severity::Note) return "note";
  return severity == Severity::Warning ? "warning" : "error";
}

struct Note {
  Place place;
  std::string message;
};

struct Diagnostic {
  Severity severity = Severity::Error;
  Place place;
  std::string message;
  std::string hint;  // how the user can probably mend it
  std::vector<Note> notes;
};

// A file or an option that can't be used.
class InputError : public std::runtime_error {
 public:
  explicit InputError(Diagnostic found)
      : std::runtime_error(found.message), diagnostic(std::move(found)) {}
  InputError(Place place, std::string message, std::string hint = {})
      : InputError({Severity::Error, std::move(place), std::move(message), std::move(hint)}) {}

  Diagnostic diagnostic;
};

// Where messages go.
class Reporter {
 public:
  virtual ~Reporter() = default;
  virtual void report(Diagnostic diagnostic) = 0;

  void warn(std::string message, std::string hint = {}) {
    report({Severity::Warning, {}, std::move(message), std::move(hint)});
  }
};

}  // namespace tactus::inline base
