// The text of a program, kept so that messages can point into it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostics/diagnostic.hpp"

namespace tactus::inline base {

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
  // The text of a line without its line end. Lines count from 1.
  [[nodiscard]] std::string_view line(std::size_t number) const;
  [[nodiscard]] std::size_t lineOf(Span span) const;
  // The number that messages give for a line. It can differ from the line's own, because edits move
  // lines, and add new ones as small files of their own.
  [[nodiscard]] std::size_t shownNumber(std::size_t line) const {
    return shownNumbers_.empty() ? line : shownNumbers_[line - 1];
  }
  // Sets that number.
  void show(std::size_t line, std::size_t number) const;
  // The span of a view into text().
  [[nodiscard]] Span spanOf(std::string_view part) const;
  [[nodiscard]] Place place(Span span) const;

 private:
  std::string path_;
  std::string text_;
  std::uint32_t start_;
  std::vector<std::uint32_t> lineStarts_;
  mutable std::vector<std::uint32_t> shownNumbers_;
};

// Offsets are never used twice, so a span keeps its meaning through every edit.
class Sources {
 public:
  // The file and views into it stay valid until it is removed.
  const SourceFile& add(std::string path, std::string text);
  // As add(), but gives an equal file instead if there is one already.
  const SourceFile& addOnce(std::string path, std::string text);
  void remove(const SourceFile& file) { files_.erase(file.start()); }

  template <typename Visit>
  void forEach(Visit visit) const {
    for (const auto& [start, file] : files_) visit(file);
  }
  template <typename Predicate>
  void removeIf(Predicate unwanted) {
    std::erase_if(files_, [&unwanted](const auto& entry) { return unwanted(entry.second); });
  }

  // Null, 0 or empty for a span that is unknown, or whose file has been removed.
  [[nodiscard]] const SourceFile* find(Span span) const;
  [[nodiscard]] std::size_t lineOf(Span span) const;
  [[nodiscard]] std::string_view text(Span span) const;
  [[nodiscard]] Place place(Span span) const;
  // As find(), for a span that is known to lie in a file.
  [[nodiscard]] const SourceFile& fileOf(Span span) const { return *find(span); }

  // These serve to write the sources to a journal, and to restore them.
  [[nodiscard]] std::size_t count() const { return files_.size(); }
  [[nodiscard]] std::uint32_t nextOffset() const { return nextOffset_; }
  void skipTo(std::uint32_t offset) { nextOffset_ = std::max(nextOffset_, offset); }
  void clear() { files_.clear(); }
  void restore(std::string path, std::string text, std::uint32_t start) {
    files_.emplace(start, SourceFile(std::move(path), std::move(text), start));
  }

 private:
  std::map<std::uint32_t, SourceFile> files_;
  std::uint32_t nextOffset_ = 1;
};

}  // namespace tactus::inline base
