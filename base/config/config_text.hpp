// Prepares text for libconfig 1.5, which refuses trailing commas, arrays that mix 1 and 2.5, and a
// last comment without a line end; which reads 5000000000 as 705032704; and whose @include would
// bypass all this.
#pragma once

#include <deque>
#include <string>
#include <vector>

#include "base/diagnostics/source.hpp"

namespace tactus::inline base {

class ConfigText {
 public:
  // Throws InputError.
  explicit ConfigText(const std::string& path);

  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] const std::deque<SourceFile>& files() const { return files_; }
  // Where a line of text() came from. The caret goes under `word` if the line holds it.
  [[nodiscard]] Place origin(std::size_t line, std::string_view word = {}) const;

 private:
  void addFile(const std::string& path, std::size_t depth);
  // Each of these handles the start of `rest`, and gives the number of bytes that it took.
  std::size_t addToken(const SourceFile& file, std::string_view rest, std::size_t depth);
  std::size_t addNumber(const SourceFile& file, std::string_view rest);
  std::size_t addInclude(const SourceFile& file, std::string_view rest, std::size_t depth);
  std::size_t addPunctuation(const SourceFile& file, std::string_view rest);
  void newLine(const SourceFile& file, std::string_view from);

  std::deque<SourceFile> files_;
  std::string text_;
  std::vector<std::pair<const SourceFile*, std::size_t>> origins_;
  std::vector<std::pair<char, Place>> open_;
  std::size_t lastComma_ = std::string::npos;  // if nothing but space has followed it
};

}  // namespace tactus::inline base
