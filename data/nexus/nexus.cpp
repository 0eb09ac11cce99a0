#include "data/nexus/nexus.hpp"

#include <fmt/core.h>

#include <cmath>
#include <filesystem>
#include <memory>

#include "base/system/installation.hpp"
#include "base/text/strings.hpp"
#include "base/time/dates.hpp"
#include "data/files/history.hpp"
#include "data/nexus/nexus_group.hpp"

namespace tactus::data {
namespace {

using Type = Hdf5File::Type;

std::string isoDate(Nanoseconds time) {
  return formatDate(time / microsecond, "%Y-%m-%dT%H:%M:%S.%fZ", Zone::Utc);
}

class Summary {
 public:
  Summary(Database& history, RunNumber run, NexusGroup& entry)
      : history_(history), run_(run), entry_(entry) {}

  void write() {
    addOutline();
    addValues("parameters", "NXparameters", "parameter");
    addValues("points_at_start", "NXcollection", "point");
    addTexts("configuration");
    addTexts("script");
    addPoints();
    addTable("cycles", fmt::format("FROM cycles WHERE run = {}", run_), "cycle, began_ns", 2);
    addTable("events", "FROM events WHERE " + inRuns("events", run_, run_),
             "time_ns, kind, level, subject, text", 1);
  }

 private:
  void addOutline() {
    Query row(
        history_,
        "SELECT began_ns, ended_ns, outcome, ifnull((SELECT value FROM run_values WHERE run = "
        "number "
        "AND kind = 'parameter' AND name = 'title'), 'Run ' || number) FROM runs WHERE number = ?",
        {run_});
    if (!row.next()) throw StorageError("the history doesn't have that run");
    began_ = row.whole(0);
    entry_.value("title", row.text(3));
    entry_.value("entry_identifier", std::to_string(run_));
    entry_.value("run_number", run_);
    entry_.value("start_time", isoDate(began_));
    entry_.value("end_time", isoDate(row.whole(1)));
    entry_.value("duration", toSeconds(row.whole(1) - began_), "s");
    entry_.value("outcome", row.text(2));
    entry_.value("program_name", "tactus");
  }

  void addValues(const char* name, const char* nexusClass, std::string_view kind) {
    NexusGroup group = entry_.group(name, nexusClass);
    Query row(history_, "SELECT name, value, unit FROM run_values WHERE run = ? AND kind = ?",
              {run_, kind});
    while (row.next()) group.value(row.text(0), row.cell(1), row.text(2));
  }

  // A file that was edited during the run comes once for each of its versions.
  void addTexts(std::string_view role) {
    NexusGroup group = entry_.group(role, "NXcollection");
    Query row(history_,
              "SELECT path, time_ns, text FROM run_texts JOIN texts USING (digest) "
              "WHERE run = ? AND role = ? ORDER BY run_texts.rowid",
              {run_, role});
    while (row.next()) {
      NexusGroup note =
          group.group(std::filesystem::path(row.text(0)).filename().string(), "NXnote");
      note.value("file_name", row.text(0));
      note.value("date", isoDate(row.whole(1)));
      note.value("type", "text/plain");
      note.value("data", row.text(2));
    }
  }

  void addPoints() {
    NexusGroup group = entry_.group("points", "NXcollection");
    const std::string samples = "FROM samples NOT INDEXED WHERE " + inRuns("samples", run_, run_);
    Query point(history_,
                "SELECT name, unit, count, texts FROM (SELECT point, count(*) AS count, "
                "sum(typeof(value) = 'text') AS texts " +
                    samples + " GROUP BY point) JOIN points ON points.id = point ORDER BY point");
    Query sample(history_, "SELECT time_ns, value, quality " + samples + " ORDER BY point, id");
    while (point.next()) {
      NexusGroup log = group.group(point.text(0), "NXlog");
      addLog(log, sample, point.whole(2), point.whole(3), point.text(1));
    }
  }

  // Of a point that held both numbers and text, `value` has the numbers.
  void addLog(NexusGroup& log, Query& sample, std::size_t rows, std::size_t texts,
              std::string_view unit) const {
    NexusColumn exactTime = log.column("time_ns", Type::Unsigned, rows);
    NexusColumn time = log.column("time", Type::Float, rows);
    NexusColumn quality = log.column("quality", Type::Signed, rows);
    std::optional<NexusColumn> numbers;
    std::optional<NexusColumn> words;
    if (texts < rows)
      numbers.emplace(log.column("value", Type::Float, rows)).attribute("units", unit);
    if (texts > 0) words.emplace(log.column(numbers ? "text" : "value", Type::Text, rows));
    exactTime.attribute("units", "ns");
    time.attribute("units", "s");
    time.attribute("start", isoDate(began_));
    quality.attribute("meanings", "good uncertain stale bad invalid");
    for (std::size_t row = 0; row < rows && sample.next(); ++row) {
      exactTime.addBits(sample.whole(0));
      time.addNumber(toSeconds(sample.whole(0) - (began_ / microsecond * microsecond)));
      quality.addBits(sample.whole(2));
      const Cell value = sample.cell(1);
      const auto* number = std::get_if<double>(&value);
      if (numbers) numbers->addNumber(number != nullptr ? *number : NAN);
      if (words) words->addBytes(number != nullptr ? "" : sample.text(1));
    }
  }

  // The first `wholeColumns` are integers, and the others text.
  void addTable(const char* name, const std::string& source, std::string_view names,
                std::size_t wholeColumns) {
    NexusGroup group = entry_.group(name, "NXcollection");
    Query count(history_, "SELECT count(*) " + source);
    count.next();
    std::deque<NexusColumn> columns;
    for (const std::string_view column : split(names, ", ")) {
      columns.push_back(group.column(
          column, columns.size() < wholeColumns ? Type::Signed : Type::Text, count.whole(0)));
      if (column.ends_with("_ns")) columns.back().attribute("units", "ns");
    }
    for (Query row(history_, fmt::format("SELECT {} {}", names, source)); row.next();) {
      for (std::size_t index = 0; index < columns.size(); ++index) {
        const auto at = static_cast<int>(index);
        if (index < wholeColumns) {
          columns[index].addBits(row.whole(at));
        } else {
          columns[index].addBytes(row.text(at));
        }
      }
    }
  }

  Database& history_;
  RunNumber run_;
  NexusGroup& entry_;
  Nanoseconds began_ = 0;
};

void writeFile(const std::string& path, const DataFolder& folder, RunNumber run) {
  const auto create = reinterpret_cast<decltype(&tactusCreateHdf5File)>(
      moduleFunction("hdf5", "tactusCreateHdf5File"));
  const std::unique_ptr<Hdf5File> file(create(path.c_str()));
  NexusGroup root(*file, "");
  root.attribute("NX_class", "NXroot");
  root.attribute("creator", "tactus");
  root.attribute("tactus_format", "1");
  root.attribute("default", "entry");
  NexusGroup entry = root.group("entry", "NXentry");
  {
    std::optional<Database> history = openHistory(folder);
    if (!history) throw StorageError("there is no history");
    Summary(*history, run, entry).write();
  }
  if (const std::string plotted = addStreams(entry, folder, run); !plotted.empty())
    entry.attribute("default", plotted);
  file->close();
}

}  // namespace

void writeSummary(const DataFolder& folder, RunNumber run) {
  const std::string draft = folder.summaryPath(run) + std::string(unfinishedEnding);
  // HDF5 may still hold an earlier draft that it failed to close.
  std::error_code ignored;
  std::filesystem::remove(draft, ignored);
  try {
    writeFile(draft, folder, run);
    markComplete(draft);
  } catch (const std::runtime_error& error) {
    std::filesystem::resize_file(draft, 0, ignored);
    std::filesystem::remove(draft, ignored);
    throw StorageError(fmt::format("can't write {}: {}", folder.summaryPath(run), error.what()));
  }
}

}  // namespace tactus::data
