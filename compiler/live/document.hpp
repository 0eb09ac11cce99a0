// One file of a live script: its lines, each with an id and with what it was parsed to. An edit
// parses only the lines that it touches.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/live/parsed.hpp"
#include "compiler/seq/syntax/line_parser.hpp"

namespace tactus::compiler::live {

// The parser and the counter of line ids, which all documents of a program share.
class ParseContext {
 public:
  explicit ParseContext(Sources& kept) : sources(kept) {}
  seq::LineParser& parser() { return parser_ ? *parser_ : parser_.emplace(texts); }

  Sources& sources;
  seq::TextPool texts;  // of what has just been parsed
  vm::LineId lastId = 0;

 private:
  std::optional<seq::LineParser> parser_;
};

class Document {
 public:
  struct Line {
    [[nodiscard]] std::string_view text() const { return file->line(number); }
    [[nodiscard]] bool isBroken() const { return parsed && parsed->statement.broken; }

    vm::LineId id = 0;
    const SourceFile* file = nullptr;
    std::uint32_t number = 0;              // in that file
    bool continues = false;                // it is part of the statement of the line above
    std::shared_ptr<const Parsed> parsed;  // null unless a statement begins here
  };

  Document(ParseContext& parsing, std::string path) : parsing_(&parsing), path_(std::move(path)) {}

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const std::vector<Line>& lines() const { return lines_; }

  // Lines count from 0. Each gives the errors and warnings of what it has parsed.
  std::vector<Diagnostic> insert(std::size_t index, const std::string& text);
  std::vector<Diagnostic> replace(std::size_t index, const std::string& text);
  std::vector<Diagnostic> erase(std::size_t index);
  // Lines that are unchanged, or only changed, keep their ids.
  void setText(const std::string& text);

  // Lines that have gone, each with the one that was before it.
  [[nodiscard]] const std::vector<std::pair<vm::LineId, vm::LineId>>& deleted() const {
    return deleted_;
  }
  void forgetDeleted() { deleted_.clear(); }
  // Makes messages give the numbers that the lines have after the edits.
  void renumber() const;
  void archive(vm::Archive& archive);

 private:
  using Draft = std::pair<vm::LineId, std::string_view>;

  std::vector<Diagnostic> splice(std::size_t index, std::size_t removed,
                                 std::optional<Draft> added);
  [[nodiscard]] std::pair<std::size_t, std::size_t> reach(std::size_t begin, std::size_t end) const;
  // `first` is the index that the first of them will have.
  std::vector<Line> print(const std::vector<Draft>& drafts, std::size_t first);
  void parse(std::span<Line> lines);
  [[nodiscard]] std::size_t statementEnd(std::size_t index) const;
  [[nodiscard]] std::size_t unchangedSize(const std::vector<std::string_view>& texts,
                                          const std::vector<std::size_t>& origins,
                                          std::size_t index) const;

  ParseContext* parsing_;
  std::string path_;
  std::vector<Line> lines_;
  std::vector<std::pair<vm::LineId, vm::LineId>> deleted_;
};

}  // namespace tactus::compiler::live
