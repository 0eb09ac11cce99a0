#include "data/files/history.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "base/binary/bytes.hpp"

namespace tactus::data {
namespace {

constexpr std::int64_t version = 1;
constexpr std::int64_t samplesPerBlock = 65536;

// A value's column has no type, because REAL would turn -0 into 0. The index of samples begins with
// a block of their ids, so that writing touches only its end, however many points and samples there
// are. The statistics tell SQLite to look a point up in each block.
constexpr const char* schema = R"(BEGIN;
CREATE TABLE runs (number INTEGER PRIMARY KEY, began_ns INTEGER, ended_ns INTEGER, outcome TEXT,
  first_samples INTEGER, first_events INTEGER);
CREATE TABLE cycles (run INTEGER, cycle INTEGER, began_ns INTEGER, PRIMARY KEY (run, cycle)) WITHOUT ROWID;
CREATE TABLE run_values (run INTEGER, kind TEXT, name TEXT, value, unit TEXT);
CREATE INDEX run_values_by_run ON run_values (run, kind, name);
CREATE TABLE texts (digest TEXT PRIMARY KEY, text TEXT);
CREATE TABLE run_texts (run INTEGER, time_ns INTEGER, role TEXT, path TEXT, digest TEXT);
CREATE INDEX run_texts_by_run ON run_texts (run);
CREATE TABLE points (id INTEGER PRIMARY KEY, name TEXT COLLATE NOCASE, unit TEXT, UNIQUE (name, unit));
CREATE TABLE samples (id INTEGER PRIMARY KEY, point INTEGER, time_ns INTEGER, run INTEGER, value, quality INTEGER,
  block INTEGER);
CREATE INDEX samples_by_point ON samples (block, point, time_ns);
ANALYZE sqlite_schema;
INSERT INTO sqlite_stat1 VALUES ('samples', 'samples_by_point', '100000000 65536 64 1');
CREATE TABLE events (id INTEGER PRIMARY KEY, time_ns INTEGER, run INTEGER, kind TEXT, level TEXT,
  subject TEXT, text TEXT);
CREATE VIEW history AS SELECT time_ns, run, name AS point, value, unit,
  CASE quality WHEN 0 THEN 'good' WHEN 1 THEN 'uncertain' WHEN 2 THEN 'stale' WHEN 3 THEN 'bad'
  ELSE 'invalid' END AS quality FROM samples JOIN points ON points.id = point;
CREATE VIEW messages AS SELECT time_ns, run, level, subject AS place, text FROM events WHERE kind = 'message';
CREATE VIEW alarms AS SELECT time_ns, run, level, subject AS point, text FROM events WHERE kind = 'alarm';
CREATE VIEW states AS SELECT time_ns, run, subject AS object, text AS state FROM events WHERE kind = 'state';
CREATE VIEW actions AS SELECT time_ns, run, subject AS operator, text FROM events WHERE kind = 'action';
PRAGMA user_version = 1;
COMMIT;)";

// In the order of Entry.
constexpr std::array statements = {
    "INSERT INTO points (name, unit) VALUES (?2, ?3) ON CONFLICT DO UPDATE SET unit = unit "
    "RETURNING id",
    "INSERT INTO samples VALUES (NULL, ?, ?, ?, ?, ?, ?)",
    "INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?)",
    "INSERT OR IGNORE INTO runs VALUES (?, ?, NULL, 'open', "
    "(SELECT ifnull(max(id), 0) + 1 FROM samples), (SELECT ifnull(max(id), 0) + 1 FROM events))",
    "UPDATE runs SET ended_ns = ?2, outcome = ?3 WHERE number = ?1",
    "INSERT OR IGNORE INTO runs VALUES (?, ?, NULL, 'open', NULL, NULL)",
    "UPDATE runs SET outcome = 'interrupted', ended_ns = max(began_ns, ?2, "
    "ifnull((SELECT time_ns FROM samples WHERE id >= first_samples AND run = ?1 ORDER BY id DESC), "
    "0), "
    "ifnull((SELECT time_ns FROM events WHERE id >= first_events AND run = ?1 ORDER BY id DESC), "
    "0)) "
    "WHERE number = ?1 AND ended_ns IS NULL",
    "INSERT OR IGNORE INTO cycles VALUES (?, ?, ?)",
    "INSERT INTO run_values VALUES (?, ?, ?, ?, ?)",
    "INSERT OR IGNORE INTO texts VALUES (?, ?)",
    "INSERT INTO run_texts VALUES (?, ?, ?, ?, ?)",
};

Cell takeCell(std::string_view& bytes) {
  const auto alternative = takeRaw<std::uint8_t>(bytes);
  if (alternative == 0) return takeRaw<std::int64_t>(bytes);
  if (alternative == 1) return takeRaw<double>(bytes);
  return takeCounted(bytes);
}

std::int64_t versionOf(Database& database, const std::string& path) {
  Query query(database, "PRAGMA user_version");
  query.next();
  if (query.whole(0) > version) throw StorageError(path + " was written by a later release");
  return query.whole(0);
}

}  // namespace

void encodeEntry(std::string& record, Entry entry, std::initializer_list<Cell> cells) {
  record.assign(1, static_cast<char>(entry));
  for (const Cell& cell : cells) {
    record += static_cast<char>(cell.index());
    if (const auto* text = std::get_if<std::string_view>(&cell)) {
      appendCounted(record, *text);
    } else if (const auto* number = std::get_if<double>(&cell)) {
      appendRaw(record, *number);
    } else {
      appendRaw(record, std::get<std::int64_t>(cell));
    }
  }
}

// A commit reaches the kernel, which is enough for a kill. The store syncs it on another thread.
void HistoryWriter::connect() {
  Database& database = database_.emplace(path_, Database::Access::Write);
  database.execute(
      "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
      "PRAGMA cache_size = -16000; PRAGMA wal_autocheckpoint = 8000;"
      "PRAGMA journal_size_limit = 67108864");
  if (versionOf(database, path_) == 0) database.execute(schema);
  Query last(database, "SELECT max(id) FROM samples");
  samples_ = last.next() ? last.whole(0) : 0;
  queries_.reserve(statements.size());
  for (const char* statement : statements) queries_.emplace_back(database, statement);
}

void HistoryWriter::apply(std::string_view& records) {
  const auto entry = takeRaw<Entry>(records);
  Query& query = queries_[static_cast<std::size_t>(entry)];
  Cell first = takeCell(records);
  int cells = query.parameterCount();
  if (entry == Entry::Sample) {
    first = pointIds_[std::get<std::int64_t>(first)];
    query.bind(cells--, ++samples_ / samplesPerBlock);
  }
  query.bind(1, first);
  for (int index = 2; index <= cells; ++index) query.bind(index, takeCell(records));
  if (query.next()) {
    const auto number = static_cast<std::size_t>(std::get<std::int64_t>(first));
    pointIds_.resize(std::max(pointIds_.size(), number + 1));
    pointIds_[number] = query.whole(0);
  }
  query.restart();
}

void HistoryWriter::write(std::string_view records) try {
  if (!database_) connect();
  database_->execute("BEGIN IMMEDIATE");
  while (!records.empty()) apply(records);
  database_->execute("COMMIT");
} catch (const StorageError&) {
  // Closing rolls back, whatever state the failure has left.
  queries_.clear();
  database_.reset();
  throw;
}

std::optional<Database> openHistory(const DataFolder& folder) {
  std::error_code ignored;
  if (!std::filesystem::exists(folder.historyPath(), ignored)) return std::nullopt;
  Database database(folder.historyPath(), Database::Access::Read);
  if (versionOf(database, folder.historyPath()) == 0) return std::nullopt;
  return database;
}

// The bounds on `id` only spare a search of the whole table.
std::string inRuns(std::string_view table, RunNumber first, RunNumber last) {
  const std::string exact = fmt::format("{}.run BETWEEN {} AND {}", table, first, last);
  if (first == 0) return fmt::format("({})", exact);
  return fmt::format(
      "({0} AND {1}.id >= (SELECT min(first_{1}) FROM runs WHERE number >= {2}) AND "
      "{1}.id < (SELECT ifnull(min(first_{1}), 1 << 62) FROM runs WHERE number > {3}))",
      exact, table, first, last);
}

}  // namespace tactus::data
