#include <fmt/core.h>

#include <filesystem>

#include "base/time/dates.hpp"
#include "tools/stored/selection.hpp"
#include "tools/stored/table_writer.hpp"

namespace tactus::tools {
namespace {

enum RunColumn : std::uint8_t { Number, Began, Ended, Outcome, Cycles, Title };

void addRun(const data::Query& run, std::string_view outcome, const std::string& file,
            TableWriter& table) {
  for (const int column : {Number, Began, Ended}) {
    if (run.isNull(column)) {
      table.skip();
    } else {
      table.add(run.cell(column));
    }
  }
  table.add(data::Cell(outcome));
  table.add(run.cell(Cycles));
  if (run.isNull(Title)) {
    table.skip();
  } else {
    table.add(run.cell(Title));
  }
  if (file.empty()) {
    table.skip();
  } else {
    table.add(data::Cell(file));
  }
}

void listRuns(Selection& selection) {
  const std::string& format = selection.arguments.format;
  TableWriter table(format == "jsonl",
                    {"run", "began_ns", "ended_ns", "outcome", "cycles", "title", "file"});
  constexpr std::string_view layout = "{:>6}  {:19}  {:>11}  {:>6}  {:11}  {}{}\n";
  selection.write(format.empty() ? fmt::format(layout, "run", "began", "seconds", "cycles",
                                               "outcome", "file", "")
                                 : table.heading());
  if (selection.history() == nullptr) return;
  const bool isInUse = selection.folder.state() == data::DataFolder::State::InUse;
  data::Query run(
      *selection.history(),
      "SELECT number, began_ns AS time_ns, ended_ns, outcome, (SELECT count(*) FROM cycles WHERE "
      "run = number), "
      "(SELECT value FROM run_values WHERE run = number AND kind = 'parameter' AND name = 'title') "
      "FROM runs ORDER BY number");
  while (run.next()) {
    if (!selection.hasRun(run.whole(Number))) continue;
    const bool isOpen = run.isNull(Ended);
    const std::string_view outcome = isOpen && !isInUse ? "interrupted" : run.text(Outcome);
    std::string file = selection.folder.summaryPath(run.whole(Number));
    if (!std::filesystem::exists(file)) file.clear();
    if (format.empty()) {
      selection.write(fmt::format(
          layout, run.whole(Number),
          formatDate(run.whole(Began) / microsecond, "%Y-%m-%d %H:%M:%S", Zone::Local),
          isOpen ? "-" : fmt::format("{:.1f}", toSeconds(run.whole(Ended) - run.whole(Began))),
          run.whole(Cycles), outcome, file.empty() ? "-" : file,
          run.isNull(Title) ? "" : "  " + std::string(run.text(Title))));
      continue;
    }
    addRun(run, outcome, file, table);
    selection.write(table.endRow());
  }
}

}  // namespace

int runsCommand(const StoredArguments& arguments) { return withSelection(arguments, listRuns); }

}  // namespace tactus::tools
