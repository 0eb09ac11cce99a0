#include "vm/source.hpp"

#include <algorithm>
#include <limits>

#include "vm/text/utf8.hpp"

namespace tactus {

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
          .line = number,
          .column = utf8::length(whole.substr(0, offset)) + 1,
          .width = utf8::length(whole.substr(offset, span.end - span.begin)),
          .lineText = std::string(whole)};
}

const SourceFile& Sources::add(std::string path, std::string text) {
  // One spare offset lets a span point just past the end of a file.
  const std::size_t start =
      files_.empty() ? 1 : files_.back().start() + files_.back().text().size() + 1;
  if (start + text.size() >= std::numeric_limits<std::uint32_t>::max()) {
    throw InputError({.message = "the files of this program hold more than the limit of 4 GiB"});
  }
  return files_.emplace_back(std::move(path), std::move(text), static_cast<std::uint32_t>(start));
}

const SourceFile& Sources::fileOf(Span span) const {
  return *std::prev(std::partition_point(
      files_.begin(), files_.end(), [&](const auto& file) { return file.start() <= span.begin; }));
}

std::string_view Sources::text(Span span) const {
  if (!span.known()) return {};
  const SourceFile& file = fileOf(span);
  return file.text().substr(span.begin - file.start(), span.end - span.begin);
}

Place Sources::place(Span span) const { return span.known() ? fileOf(span).place(span) : Place{}; }

}  // namespace tactus
