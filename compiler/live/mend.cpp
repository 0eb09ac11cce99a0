#include "compiler/live/mend.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/seq/syntax/blocks.hpp"
#include "compiler/seq/syntax/keywords.hpp"

namespace tactus::compiler::live {
namespace {

using seq::Statement;
using Kind = Statement::Kind;

class Mender {
 public:
  Mender(std::vector<Statement>& lines, Troubles& troubles, const Sources& sources,
         seq::TextPool& texts)
      : lines_(lines), troubles_(troubles), sources_(sources), texts_(texts) {}

  void run(bool openEnded) {
    for (const Statement& line : lines_) {
      if (seq::opensBlock(line.kind)) ++surplus_[seq::closerOf(line.kind)];
      if (line.kind >= Kind::Done && !line.broken) --surplus_[line.kind];
    }
    for (std::size_t index = 0; index < lines_.size(); ++index) add(index);
    std::size_t loops = 0;
    for (const Open& open : open_) {
      const Statement& head = lines_[open.head];
      const bool runs = openEnded && seq::isLoop(head.kind) && !isBad(head);
      if (runs) {
        ++loops;
      } else {
        leaveUnready(open, lines_.size());
      }
    }
    lines_.resize(lines_.size() + loops, {.kind = Kind::Done, .unclosed = true});
    std::erase_if(lines_, [](const Statement& line) { return line.kind == Kind::Unknown; });
  }

 private:
  struct Open {
    std::size_t head;
    std::vector<std::size_t> clauses;
  };

  [[nodiscard]] bool isBad(const Statement& line) const {
    return line.broken || troubles_.refused.contains(line.line);
  }
  [[nodiscard]] std::string reasonFor(const Statement& line) const {
    const auto found = troubles_.refused.find(line.line);
    return found != troubles_.refused.end() ? found->second.message : "this line doesn't parse";
  }

  void turn(Statement& line, Kind kind, std::string reason = {}) {
    line = {.kind = kind, .span = line.span, .line = line.line};
    if (reason.empty()) return;
    line.operands.push_back({.kind = seq::Expression::Kind::Text,
                             .span = line.span,
                             .text = texts_.emplace_back(std::move(reason))});
  }

  void add(std::size_t index) {
    Statement& line = lines_[index];
    const Kind closer = seq::closerOf(line.kind);
    const auto owner = std::find_if(open_.rbegin(), open_.rend(), [&](const Open& open) {
      return seq::closerOf(lines_[open.head].kind) == closer;
    });
    const std::size_t depth = open_.rend() - owner;
    if (seq::opensBlock(line.kind) && !(line.broken && surplus_[closer] > 0)) {
      // Functions don't nest, so the one before has no end yet.
      if (line.kind == Kind::Function && depth > 0) unwindTo(depth - 1, index);
      open_.push_back({index});
    } else if (seq::isClause(line.kind) && depth > 0) {
      unwindTo(depth, index);
      open_.back().clauses.push_back(index);
    } else if (line.kind >= Kind::Done && !line.broken && depth > 0) {
      unwindTo(depth, index);
      close(index);
    } else if (line.broken) {
      surplus_[closer] -= seq::opensBlock(line.kind) ? 1 : 0;
      turn(line, Kind::Skip, reasonFor(line));
    } else if (seq::isClause(line.kind) || line.kind >= Kind::Done) {
      stray(line);
    } else if (line.kind == Kind::Do && followsBadHead(index)) {
      turn(line, Kind::Unknown);
    } else if (isBad(line)) {
      turn(line, Kind::Skip, reasonFor(line));
    }
  }

  [[nodiscard]] bool followsBadHead(std::size_t index) const {
    return index > 0 && (lines_[index - 1].kind == Kind::Skip || isBad(lines_[index - 1]));
  }

  // Going on past an ELSE without its IF would run both alternatives.
  void stray(Statement& line) {
    std::string reason = fmt::format("this {} has no {} before it", seq::keywordOf(line.kind),
                                     seq::openerName(seq::closerOf(line.kind)));
    troubles_.strays.push_back({.place = sources_.place(line.span), .message = reason});
    turn(line, seq::isClause(line.kind) ? Kind::Unready : Kind::Skip, std::move(reason));
  }

  void unwindTo(std::size_t depth, std::size_t end) {
    for (; open_.size() > depth; open_.pop_back()) leaveUnready(open_.back(), end);
  }

  void shade(std::size_t head, std::size_t end) {
    if (head + 1 < end && lines_[head + 1].kind == Kind::Do) turn(lines_[head + 1], Kind::Unknown);
    for (std::size_t index = head + 1; index < end; ++index)
      troubles_.unreachable.insert(lines_[index].line);
  }

  // Its lines stay, in case a task is already among them.
  void leaveUnready(const Open& open, std::size_t end) {
    const Kind kind = lines_[open.head].kind;
    const std::string reason = fmt::format("this {} has no {} yet", seq::keywordOf(kind),
                                           seq::keywordOf(seq::closerOf(kind)));
    for (const std::size_t clause : open.clauses) turn(lines_[clause], Kind::Unready, reason);
    turn(lines_[open.head], Kind::Unready, reason);
    shade(open.head, end);
  }

  void close(std::size_t end) {
    const Open open = std::move(open_.back());
    open_.pop_back();
    Statement& head = lines_[open.head];
    const std::size_t firstClause = open.clauses.empty() ? end : open.clauses.front();
    if (head.kind == Kind::Parallel && firstClause > open.head + 1) {
      troubles_.refused.try_emplace(
          head.line, Diagnostic{.place = sources_.place(head.span),
                                .message = "a BRANCH line must come first in PARALLEL"});
    }
    const Statement* bad = isBad(head) ? &head : nullptr;
    for (const std::size_t clause : open.clauses) {
      if (bad == nullptr && isBad(lines_[clause])) bad = &lines_[clause];
    }
    if (bad == nullptr) return;
    const std::string reason = fmt::format("all of this block, because of line {}: {}",
                                           sources_.lineOf(bad->span), reasonFor(*bad));
    const bool holdsRoutines =
        head.isRoutine() || head.kind == Kind::Device || head.kind == Kind::Parallel;
    for (const std::size_t clause : open.clauses) turn(lines_[clause], Kind::Unready, reason);
    turn(head, Kind::Skip, reason);
    head.closerLine = lines_[end].line;
    turn(lines_[end], Kind::SkipEnd);
    shade(open.head, end);
    for (std::size_t index = open.head + 1; holdsRoutines && index < end; ++index)
      turn(lines_[index], Kind::Unknown);
  }

  std::vector<Statement>& lines_;
  Troubles& troubles_;
  const Sources& sources_;
  seq::TextPool& texts_;
  std::vector<Open> open_;
  // How many more lines open a block than close one. While there are some, a broken line isn't
  // taken to open one, and so takes no other block's end.
  std::map<Kind, std::ptrdiff_t> surplus_;
};

}  // namespace

void mend(std::vector<Statement>& lines, bool openEnded, Troubles& troubles, const Sources& sources,
          seq::TextPool& texts) {
  Mender(lines, troubles, sources, texts).run(openEnded);
}

}  // namespace tactus::compiler::live
