#include "compiler/live/document.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "base/text/strings.hpp"
#include "compiler/live/line_diff.hpp"
#include "vm/bytecode/archive.hpp"

namespace tactus::compiler::live {
namespace {

// How far from an edit the other end of a broken list is looked for.
constexpr std::size_t longestReach = 1000;

}  // namespace

std::vector<Document::Line> Document::print(const std::vector<Draft>& drafts, std::size_t first) {
  if (drafts.empty()) return {};
  std::string text;
  for (const auto& [id, content] : drafts) (text += content) += '\n';
  text.pop_back();
  const SourceFile& file = parsing_->sources.add(path_, std::move(text));
  std::vector<Line> lines;
  lines.reserve(drafts.size());
  for (const auto& [id, content] : drafts) {
    lines.push_back({id, &file, static_cast<std::uint32_t>(lines.size() + 1)});
    file.show(lines.size(), first + lines.size());
  }
  parse(lines);
  return lines;
}

// They are consecutive lines of one file, and no statement reaches beyond them.
void Document::parse(std::span<Line> lines) {
  const auto texts = std::make_shared<seq::TextPool>();
  for (std::size_t index = 0; index < lines.size();) {
    Line& first = lines[index];
    Diagnostics out(parsing_->sources);
    std::size_t next = first.number;
    if (auto statement = parsing_->parser().statement(*first.file, next, out)) {
      statement->broken = statement->broken || out.hasErrors();
      first.parsed = std::make_shared<Parsed>(Parsed{std::move(*statement), out.take(), texts});
    }
    for (++index; index < lines.size() && lines[index].number < next; ++index)
      lines[index].continues = true;
  }
  texts->swap(parsing_->texts);
}

std::size_t Document::statementEnd(std::size_t index) const {
  while (index < lines_.size() && lines_[index].continues) ++index;
  return index;
}

// The whole statements around the range, and broken ones beside it, which the edit may complete.
std::pair<std::size_t, std::size_t> Document::reach(std::size_t begin, std::size_t end) const {
  while (begin < lines_.size() && lines_[begin].continues) --begin;
  end = statementEnd(end);
  for (std::size_t above = begin, steps = 0; above-- > 0 && ++steps < longestReach;) {
    if (lines_[above].isBroken()) begin = above;
    if (lines_[above].parsed && begin != above) break;
  }
  for (std::size_t below = end, steps = 0; below < lines_.size() && ++steps < longestReach;
       ++below) {
    if (lines_[below].isBroken()) end = statementEnd(below + 1);
    if (lines_[below].parsed && end <= below) break;
  }
  return {begin, end};
}

std::vector<Diagnostic> Document::splice(std::size_t index, std::size_t removed,
                                         std::optional<Draft> added) {
  const auto [begin, end] = reach(index, index + removed);
  std::vector<Draft> drafts;
  bool hadList = false;
  for (std::size_t at = begin; at <= end; ++at) {
    if (at == index && added) drafts.push_back(*added);
    if (at == end) break;
    if (at < index || at >= index + removed) drafts.emplace_back(lines_[at].id, lines_[at].text());
    hadList = hadList || lines_[at].continues;
  }
  std::vector<Line> fresh = print(drafts, begin);
  // A forgotten bracket must not swallow a good line that was given on its own.
  const auto swallows = [](const Line& line, const Line& next) {
    return line.isBroken() && next.continues;
  };
  if (!hadList && std::adjacent_find(fresh.begin(), fresh.end(), swallows) != fresh.end()) {
    for (std::size_t at = 0; at < drafts.size(); ++at)
      fresh[at] = print({drafts[at]}, begin + at)[0];
  }

  std::vector<Diagnostic> problems;
  for (std::size_t at = 0; at < fresh.size(); ++at) {
    const Line& line = fresh[at];
    const auto wasBroken = [&line](const Line& old) { return old.id == line.id && old.isBroken(); };
    const bool isNews = (added && line.id == added->first) || hadList ||
                        std::none_of(lines_.data() + begin, lines_.data() + end, wasBroken);
    if (line.parsed && isNews)
      problems.insert(problems.end(), line.parsed->problems.begin(), line.parsed->problems.end());
  }
  const auto first = lines_.begin() + static_cast<std::ptrdiff_t>(begin);
  lines_.insert(lines_.erase(first, first + static_cast<std::ptrdiff_t>(end - begin)),
                fresh.begin(), fresh.end());
  return problems;
}

std::vector<Diagnostic> Document::insert(std::size_t index, const std::string& text) {
  return splice(index, 0, Draft{++parsing_->lastId, text});
}

std::vector<Diagnostic> Document::replace(std::size_t index, const std::string& text) {
  return splice(index, 1, Draft{lines_[index].id, text});
}

std::vector<Diagnostic> Document::erase(std::size_t index) {
  if (index > 0) deleted_.emplace_back(lines_[index].id, lines_[index - 1].id);
  return splice(index, 1, std::nullopt);
}

// How many of the new lines, from this one on, are a statement that needn't be parsed again.
std::size_t Document::unchangedSize(const std::vector<std::string_view>& texts,
                                    const std::vector<std::size_t>& origins,
                                    std::size_t index) const {
  const std::size_t origin = origins[index];
  if (origin == noOrigin || lines_[origin].continues || lines_[origin].isBroken()) return 0;
  const std::size_t size = statementEnd(origin + 1) - origin;
  for (std::size_t step = 0; step < size; ++step) {
    if (index + step == texts.size() || origins[index + step] != origin + step ||
        texts[index + step] != lines_[origin + step].text()) {
      return 0;
    }
  }
  return size;
}

void Document::setText(const std::string& text) {
  std::vector<std::string_view> texts = split(text, "\n");
  if (texts.back().empty()) texts.pop_back();
  std::vector<std::string_view> before;
  before.reserve(lines_.size());
  for (const Line& line : lines_) before.push_back(line.text());
  const std::vector<std::size_t> origins = originsOf(before, texts);

  std::vector<Draft> all;
  all.reserve(texts.size());
  std::vector<bool> survives(lines_.size());
  for (std::size_t index = 0; index < texts.size(); ++index) {
    const std::size_t origin = origins[index];
    all.emplace_back(origin == noOrigin ? ++parsing_->lastId : lines_[origin].id, texts[index]);
    if (origin != noOrigin) survives[origin] = true;
  }
  for (std::size_t index = 1; index < lines_.size(); ++index) {
    if (!survives[index]) deleted_.emplace_back(lines_[index].id, lines_[index - 1].id);
  }

  std::vector<Line> fresh;
  fresh.reserve(texts.size());
  while (fresh.size() < texts.size()) {
    std::size_t end = fresh.size();
    while (end < texts.size() && unchangedSize(texts, origins, end) == 0) ++end;
    for (Line& line : print({all.data() + fresh.size(), all.data() + end}, fresh.size()))
      fresh.push_back(std::move(line));
    if (end == texts.size()) break;
    const Line* kept = &lines_[origins[end]];
    fresh.insert(fresh.end(), kept, kept + unchangedSize(texts, origins, end));
  }
  // What is broken in pieces may be a list that reaches across unchanged lines.
  if (!lines_.empty() && std::any_of(fresh.begin(), fresh.end(), std::mem_fn(&Line::isBroken)))
    fresh = print(all, 0);
  lines_ = std::move(fresh);
}

void Document::renumber() const {
  for (std::size_t index = 0; index < lines_.size(); ++index)
    lines_[index].file->show(lines_[index].number, index + 1);
}

void Document::archive(vm::Archive& archive) {
  archive(path_);
  lines_.resize(archive.count(lines_.size()));
  for (Line& line : lines_) {
    const std::uint32_t start = archive.pass(archive.isReading() ? 0 : line.file->start());
    archive(line.id, line.number, line.continues);
    line.file = parsing_->sources.find({start, start});
    if (line.file == nullptr) throw vm::ArchiveError("it lacks the text of a line");
  }
  if (!archive.isReading()) return;
  renumber();
  for (std::size_t begin = 0, end = 0; begin < lines_.size(); begin = end) {
    end = statementEnd(begin + 1);
    parse(std::span(lines_).subspan(begin, end - begin));
  }
}

}  // namespace tactus::compiler::live
