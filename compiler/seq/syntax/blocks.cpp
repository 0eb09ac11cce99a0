#include "compiler/seq/syntax/blocks.hpp"

#include <algorithm>
#include <utility>

#include "base/limits.hpp"
#include "compiler/seq/syntax/keywords.hpp"

namespace tactus::compiler::seq {

using Kind = Statement::Kind;

bool opensBlock(Kind kind) { return kind >= Kind::If && kind <= Kind::Parallel; }
bool isLoop(Kind kind) { return kind == Kind::For || kind == Kind::ForEach || kind == Kind::While; }

bool isClause(Kind kind) { return kind >= Kind::ElseIf && kind <= Kind::Branch; }

Kind closerOf(Kind kind) {
  switch (kind) {
    case Kind::If:
    case Kind::ElseIf:
    case Kind::Else:
      return Kind::EndIf;
    case Kind::Try:
    case Kind::Catch:
    case Kind::Finally:
      return Kind::EndTry;
    case Kind::Parallel:
    case Kind::Branch:
      return Kind::EndParallel;
    case Kind::Function:
      return Kind::EndFunction;
    case Kind::Device:
      return Kind::EndDevice;
    default:
      return opensBlock(kind) ? Kind::Done : kind;
  }
}

std::string_view openerName(Kind closer) {
  return closer == Kind::Done ? "FOR, WHILE, EVERY or ON" : keywordOf(closer).substr(3);
}

bool BlockAssembler::add(Statement line) {
  const Kind kind = line.kind;
  const bool afterLoopHead = std::exchange(doMayFollow_, false);
  if (kind == Kind::Do) {
    if (!afterLoopHead && !line.broken) {
      out_.error(line.span, "DO belongs directly after a FOR, WHILE, EVERY or ON line");
    }
  } else if (opensBlock(kind)) {
    // Functions don't nest, so one inside another means that the first was never closed.
    const auto isFunction = [](const Open& open) { return open.block.kind == Kind::Function; };
    while (kind == Kind::Function && std::any_of(open_.begin(), open_.end(), isFunction))
      reportUnclosed(&line);
    if (open_.size() >= limits::nesting) {
      out_.error(line.span, "blocks are nested deeper than the limit of {}", limits::nesting);
      return false;
    }
    doMayFollow_ = closerOf(kind) == Kind::Done;
    const bool broken = line.broken;
    open_.push_back({std::move(line), broken});
  } else if (isClause(kind)) {
    addClause(std::move(line));
  } else if (kind >= Kind::Done) {
    close(line);
  } else {
    doMayFollow_ = kind == Kind::Unknown;
    currentBody().push_back(std::move(line));
  }
  return true;
}

void BlockAssembler::finish() {
  while (!open_.empty()) reportUnclosed(nullptr);
}

std::vector<Statement>& BlockAssembler::currentBody() {
  if (open_.empty()) return main_;
  Statement& block = open_.back().block;
  return block.clauses.empty() ? block.body : block.clauses.back().body;
}

void BlockAssembler::addClause(Statement clause) {
  if (!reachBlockOf(clause)) {
    // Its block is taken as open from here, so that its end isn't an error too.
    const Kind opener = findKeyword(openerName(closerOf(clause.kind)))->kind;
    if (open_.size() >= limits::nesting) return;
    open_.push_back({{.kind = opener, .broken = true, .span = clause.span}, true});
  }
  std::vector<Statement>& clauses = open_.back().block.clauses;
  if (!clauses.empty() && !clause.broken) {
    const Statement& last = clauses.back();
    const bool repeats = last.kind == Kind::Catch && clause.kind == Kind::Catch;
    if (last.kind == Kind::Else || last.kind == Kind::Finally || repeats) {
      out_.error(clause.span, "{} can't come after {}", keywordOf(clause.kind),
                 keywordOf(last.kind))
          .note(last.span, fmt::format("the {} is here", keywordOf(last.kind)));
    }
  }
  clauses.push_back(std::move(clause));
}

void BlockAssembler::close(const Statement& closer) {
  if (!reachBlockOf(closer)) return;
  Statement& block = open_.back().block;
  block.closerLine = closer.line;
  block.closerSpan = closer.span;
  block.unclosed = closer.unclosed;
  if (!block.broken && block.clauses.empty() && block.kind == Kind::Try) {
    out_.error(block.span, "this TRY has neither CATCH nor FINALLY");
  }
  if (block.kind == Kind::Parallel && !block.body.empty() && !block.body[0].broken) {
    out_.error(block.body[0].span, "a BRANCH line must come first in PARALLEL");
  }
  if (open_.size() > 1 && closer.line == 0 && closer.span.known() &&
      indentOf(closer.span) < indentOf(block.span))
    overIndented_ = block.span;
  popBlock();
}

bool BlockAssembler::reachBlockOf(const Statement& line) {
  const Kind closer = closerOf(line.kind);
  const auto owns = [closer](const Open& open) { return closerOf(open.block.kind) == closer; };
  if (std::any_of(open_.begin(), open_.end(), owns)) {
    while (!owns(open_.back())) reportUnclosed(&line);
    return true;
  }
  if (line.broken) return false;
  auto error = out_.error(line.span, "this {} has no {} before it", keywordOf(line.kind),
                          openerName(closer));
  if (open_.empty() || isClause(line.kind)) return false;
  const Statement& block = open_.back().block;
  error.note(block.span, fmt::format("this {} is open, and ends with {}", keywordOf(block.kind),
                                     keywordOf(closerOf(block.kind))));
  open_.back().excused = true;
  return false;
}

void BlockAssembler::reportUnclosed(const Statement* interrupter) {
  Statement& block = open_.back().block;
  block.unclosed = true;
  if (!open_.back().excused) {
    const std::string_view closer = keywordOf(closerOf(block.kind));
    auto error = out_.error(block.span, "this {} is never closed", keywordOf(block.kind));
    error.hint(fmt::format("add {}", closer));
    if (interrupter != nullptr)
      error.note(interrupter->span, fmt::format("expected {} before this line", closer));
    if (overIndented_.begin > block.span.begin) {
      error.note(overIndented_, "going by the indentation, this is the block that lacks its end");
    }
  }
  popBlock();
}

void BlockAssembler::popBlock() {
  Statement block = std::move(open_.back().block);
  open_.pop_back();
  currentBody().push_back(std::move(block));
}

std::size_t BlockAssembler::indentOf(Span span) const {
  const SourceFile& file = out_.sources().fileOf(span);
  return span.begin - file.spanOf(file.line(file.lineOf(span))).begin;
}

}  // namespace tactus::compiler::seq
