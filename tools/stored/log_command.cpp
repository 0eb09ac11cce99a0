#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>

#include "base/text/strings.hpp"
#include "base/time/dates.hpp"
#include "tools/stored/selection.hpp"
#include "tools/stored/table_writer.hpp"

namespace tactus::tools {
namespace {

enum Column : std::uint8_t { Time, Run, Kind, Level, Subject, Text };
constexpr std::int64_t portion = 1000;

// Text from an instrument must not steer the terminal.
std::string harmless(std::string_view text) {
  const bool isPlain = std::none_of(text.begin(), text.end(),
                                    [](char c) { return static_cast<unsigned char>(c) < ' '; });
  return isPlain ? std::string(text) : quote(text);
}

std::string lineOf(const data::Query& event) {
  const bool namesSubject = !event.text(Subject).empty() && event.text(Kind) != "alarm";
  return fmt::format(
      "{} {:7} {:7} {}{}\n",
      formatDate(event.whole(Time) / microsecond, "%Y-%m-%d %H:%M:%S.%f", Zone::Local)
          .substr(0, 23),
      event.text(Kind), event.text(Level), namesSubject ? harmless(event.text(Subject)) + ": " : "",
      harmless(event.text(Text)));
}

std::string conditionOf(const Selection& selection, const LogArguments& filter) {
  std::string condition = selection.conditionOn("events");
  // The command line has checked these words.
  if (!filter.kinds.empty())
    condition += fmt::format(" AND kind IN ('{}')", join(filter.kinds, "', '"));
  for (const std::string_view milder : data::Event::levelNames) {
    if (milder == filter.level) break;
    condition += fmt::format(" AND level != '{}'", milder);
  }
  return condition + R"( AND subject || ': ' || text LIKE ?2 ESCAPE '\')";
}

class Log {
 public:
  Log(Selection& selection, const LogArguments& filter)
      : selection_(selection),
        condition_(conditionOf(selection, filter)),
        table_(selection.arguments.format == "jsonl",
               {"time_ns", "run", "kind", "level", "subject", "text"}) {
    like_ = "*" + filter.match + "*";
    for (const char* special : {"\\", "%", "_"})
      like_ = replaceAll(like_, special, std::string("\\") + special);
    like_ = replaceAll(like_, "*", "%");
    if (!selection.arguments.format.empty()) selection.write(table_.heading());
  }

  void skipAllBut(std::int64_t count) {
    data::Query first(
        *selection_.history(),
        fmt::format("SELECT id FROM events WHERE {} ORDER BY id DESC LIMIT 1 OFFSET ?1",
                    condition_),
        {count, like_});
    if (first.next()) shown_ = first.whole(0);
  }

  // In portions, so that a pager which nobody reads doesn't keep the writer from tidying up.
  void showNew() {
    data::Query newest(*selection_.history(), "SELECT max(id) FROM events");
    const std::int64_t end = newest.next() ? newest.whole(0) : 0;
    newest.restart();
    data::Query event(*selection_.history(),
                      fmt::format("SELECT time_ns, run, kind, level, subject, text FROM events "
                                  "WHERE id > ?1 AND id <= ?3 AND {}",
                                  condition_));
    while (shown_ < end) {
      const std::int64_t last = std::min(shown_ + portion, end);
      std::string lines;
      for (event.restart({shown_, like_, last}); event.next();) lines += format(event);
      shown_ = last;
      isEmpty_ = isEmpty_ && lines.empty();
      selection_.write(lines);
    }
  }

  [[nodiscard]] bool isEmpty() const { return isEmpty_; }

 private:
  std::string format(const data::Query& event) {
    if (selection_.arguments.format.empty()) return lineOf(event);
    for (int column = Time; column <= Text; ++column) table_.add(event.cell(column));
    return std::string(table_.endRow());
  }

  Selection& selection_;
  std::string condition_;
  std::string like_;
  TableWriter table_;
  std::int64_t shown_ = 0;
  bool isEmpty_ = true;
};

}  // namespace

int logCommand(const StoredArguments& arguments, const LogArguments& filter) {
  return withSelection(arguments, [&filter](Selection& selection) {
    Log log(selection, filter);
    if (filter.last && selection.history() != nullptr) log.skipAllBut(*filter.last);
    // It waits for nothing but its reader's leaving.
    pollfd output{STDOUT_FILENO, 0, 0};
    do {
      if (selection.history() != nullptr) log.showNew();
      selection.flush();
    } while (filter.follows && poll(&output, 1, 100) <= 0);
    if (!log.isEmpty() || filter.follows || filter.last == 0) return;
    selection.noteNothingFound("matching log entry");
  });
}

}  // namespace tactus::tools
