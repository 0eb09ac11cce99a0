// history.sqlite: runs, the values of points, and events. docs/reference/formats.md describes its
// tables.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "base/time/nanoseconds.hpp"
#include "data/files/folder.hpp"
#include "data/files/sqlite.hpp"

namespace tactus::data {

enum class Quality : std::uint8_t { Good, Uncertain, Stale, Bad, Invalid };
inline constexpr std::array<std::string_view, 5> qualityNames = {"good", "uncertain", "stale",
                                                                 "bad", "invalid"};

struct Event {
  enum class Kind : std::uint8_t { Message, Alarm, State, Action, Run };
  enum class Level : std::uint8_t { Note, Warning, Error, Fatal };
  static constexpr std::array<std::string_view, 5> kindNames = {"message", "alarm", "state",
                                                                "action", "run"};
  static constexpr std::array<std::string_view, 4> levelNames = {"note", "warning", "error",
                                                                 "fatal"};

  Kind kind = Kind::Message;
  Level level = Level::Note;
  std::string_view subject;  // a place in a file, a point, an object, or an operator
  std::string_view text;
};

// The kinds of entry that can be written. The comments list the cells that each takes.
enum class Entry : std::uint8_t {
  Point,        // its number in this process, name, unit
  Sample,       // that number, time, run, value, quality
  Event,        // time, run, kind, level, subject, text
  RunBegan,     // run, time
  RunEnded,     // run, time, outcome
  RunFound,     // run, time; for a folder that the history may not know
  RunCutShort,  // run, the time of its last row
  Cycle,        // run, cycle, time
  RunValue,     // run, kind, name, value, unit
  Text,         // digest, text
  RunText,      // run, time, role, path, digest
};

// Makes `record` one that a HistoryWriter takes.
void encodeEntry(std::string& record, Entry entry, std::initializer_list<Cell> cells);

class HistoryWriter {
 public:
  explicit HistoryWriter(std::string path) : path_(std::move(path)) {}

  // All of the records, or none. Throws StorageError.
  void write(std::string_view records);

 private:
  void connect();
  void apply(std::string_view& records);

  std::string path_;
  std::optional<Database> database_;
  std::vector<Query> queries_;
  std::vector<std::int64_t> pointIds_;
  std::int64_t samples_ = 0;
};

// Nothing if no history has been written yet. Throws StorageError, also if it is of a later
// release.
std::optional<Database> openHistory(const DataFolder& folder);

// An SQL condition for the rows of `table`, samples or events, that belong to a range of runs.
std::string inRuns(std::string_view table, RunNumber first, RunNumber last);

}  // namespace tactus::data
