// Collects the messages of one compilation, and renders messages for a terminal.
#pragma once

#include <fmt/core.h>

#include <string>
#include <vector>

#include "base/diagnostics/source.hpp"

namespace tactus::inline base {

class Diagnostics {
 public:
  // Adds to the message that was just made.
  class Builder {
   public:
    Builder(const Sources& sources, Diagnostic& diagnostic)
        : sources_(sources), diagnostic_(diagnostic) {}
    Builder& hint(std::string text);
    Builder& note(Span span, std::string message);

   private:
    const Sources& sources_;
    Diagnostic& diagnostic_;
  };

  explicit Diagnostics(const Sources& sources) : sources_(sources) {}

  template <typename... Arguments>
  Builder error(Span span, fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    return add(Severity::Error, span, fmt::format(format, std::forward<Arguments>(arguments)...));
  }
  template <typename... Arguments>
  Builder warning(Span span, fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    return add(Severity::Warning, span, fmt::format(format, std::forward<Arguments>(arguments)...));
  }

  Builder add(Severity severity, Span span, std::string message);
  void add(Span span, const Diagnostic& made);
  // `otherwise` is where to point if the error has no place of its own.
  void add(const InputError& error, Span otherwise);

  [[nodiscard]] const Sources& sources() const { return sources_; }
  [[nodiscard]] bool hasErrors() const { return errors_ > 0; }
  // True once so many errors were found that further ones won't be shown.
  [[nodiscard]] bool full() const;
  [[nodiscard]] const std::vector<std::pair<Span, Diagnostic>>& found() const { return found_; }
  // Gives the messages in the order of the source, whichever pass found them.
  std::vector<Diagnostic> take();

 private:
  const Sources& sources_;
  std::vector<std::pair<Span, Diagnostic>> found_;
  Diagnostic discarded_;
  std::size_t errors_ = 0;
  std::size_t warnings_ = 0;
};

// `file:line:col: error: …`, the line, a caret, the hint and the notes.
std::string render(const Diagnostic& diagnostic, bool colour = false);

}  // namespace tactus::inline base
