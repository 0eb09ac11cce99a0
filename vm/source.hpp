// The text of a program, kept so that messages can point into it.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "vm/diagnostic.hpp"

namespace tactus {

// A range of bytes. All files of a program share one range of offsets, which starts at 1.
struct Span {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  [[nodiscard]] bool known() const { return begin != 0; }
  [[nodiscard]] Span through(Span last) const { return {begin, last.end}; }
  bool operator==(const Span&) const = default;
};

class SourceFile {
 public:
  SourceFile(std::string path, std::string text, std::uint32_t start = 1);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string_view text() const { return text_; }
  [[nodiscard]] std::uint32_t start() const { return start_; }
  [[nodiscard]] std::size_t lineCount() const { return lineStarts_.size(); }
  // Counting from 1, without its line end.
  [[nodiscard]] std::string_view line(std::size_t number) const;
  [[nodiscard]] std::size_t lineOf(Span span) const;
  // The span of a view into text().
  [[nodiscard]] Span spanOf(std::string_view part) const;
  [[nodiscard]] Place place(Span span) const;

 private:
  std::string path_;
  std::string text_;
  std::uint32_t start_;
  std::vector<std::uint32_t> lineStarts_;
};

class Sources {
 public:
  // The file and views into it stay valid as long as this object.
  const SourceFile& add(std::string path, std::string text);

  // These two need a known span.
  [[nodiscard]] const SourceFile& fileOf(Span span) const;
  [[nodiscard]] std::size_t lineOf(Span span) const { return fileOf(span).lineOf(span); }

  [[nodiscard]] std::string_view text(Span span) const;
  [[nodiscard]] Place place(Span span) const;

 private:
  std::deque<SourceFile> files_;
};

}  // namespace tactus
