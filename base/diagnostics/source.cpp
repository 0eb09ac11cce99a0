#include "base/diagnostics/source.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "base/text/utf8.hpp"

namespace tactus::inline base {

SourceFile::SourceFile(std::string path, std::string text, std::uint32_t start)
    : path_(std::move(path)), text_(std::move(text)), start_(start), lineStarts_{0} {
  for (auto at = text_.find('\n'); at != std::string::npos; at = text_.find('\n', at + 1)) {
    lineStarts_.push_back(static_cast<std::uint32_t>(at + 1));
  }
}

std::string_view SourceFile::line(std::size_t number) const {
  const std::size_t begin = lineStarts_[number - 1];
  const std::size_t end = number < lineCount() ? lineStarts_[number] - 1 : text_.size();
  return text().substr(begin, end - begin);
}

std::size_t SourceFile::lineOf(Span span) const {
  return std::upper_bound(lineStarts_.begin(), lineStarts_.end(), span.begin - start_) -
         lineStarts_.begin();
}

Span SourceFile::spanOf(std::string_view part) const {
  const auto begin = static_cast<std::uint32_t>(start_ + (part.data() - text_.data()));
  return {begin, static_cast<std::uint32_t>(begin + part.size())};
}

Place SourceFile::place(Span span) const {
  const std::size_t number = lineOf(span);
  const std::string_view whole = line(number);
  const std::size_t offset = span.begin - start_ - lineStarts_[number - 1];
  return {.file = path_,
          .line = shownNumber(number),
          .column = utf8::length(whole.substr(0, offset)) + 1,
          .width = utf8::length(whole.substr(offset, span.end - span.begin)),
          .lineText = std::string(whole)};
}

void SourceFile::show(std::size_t line, std::size_t number) const {
  if (shownNumber(line) == number) return;
  if (shownNumbers_.empty()) {
    shownNumbers_.resize(lineCount());
    std::iota(shownNumbers_.begin(), shownNumbers_.end(), 1);
  }
  shownNumbers_[line - 1] = static_cast<std::uint32_t>(number);
}

const SourceFile& Sources::add(std::string path, std::string text) {
  if (nextOffset_ + text.size() >= std::numeric_limits<std::uint32_t>::max()) {
    throw InputError({.message = "the files of this program hold more than the limit of 4 GiB"});
  }
  // One spare offset lets a span point just past the end of a file.
  const std::uint32_t start = nextOffset_;
  nextOffset_ += static_cast<std::uint32_t>(text.size() + 1);
  return files_.emplace(start, SourceFile(std::move(path), std::move(text), start)).first->second;
}

const SourceFile& Sources::addOnce(std::string path, std::string text) {
  for (const auto& [start, file] : files_) {
    if (file.path() == path && file.text() == text) return file;
  }
  return add(std::move(path), std::move(text));
}

const SourceFile* Sources::find(Span span) const {
  const auto after = files_.upper_bound(span.begin);
  if (after == files_.begin()) return nullptr;
  const SourceFile& file = std::prev(after)->second;
  return span.begin <= file.start() + file.text().size() ? &file : nullptr;
}

std::size_t Sources::lineOf(Span span) const {
  const SourceFile* file = find(span);
  return file == nullptr ? 0 : file->shownNumber(file->lineOf(span));
}

std::string_view Sources::text(Span span) const {
  const SourceFile* file = find(span);
  return file == nullptr ? ""
                         : file->text().substr(span.begin - file->start(), span.end - span.begin);
}

Place Sources::place(Span span) const {
  const SourceFile* file = find(span);
  return file == nullptr ? Place{} : file->place(span);
}

}  // namespace tactus::inline base
