// What export, runs, log and plot share: which stored data is meant, and where the result goes.
#pragma once

#include <functional>
#include <optional>

#include "data/files/history.hpp"
#include "data/files/stream_reader.hpp"
#include "tools/launch/commands.hpp"

namespace tactus::tools {

class Selection {
 public:
  // Throws InputError.
  explicit Selection(const StoredArguments& given);

  // The files of the streams that match. Throws InputError if there are none.
  std::vector<data::StreamFile> streamFiles();
  void forEachRow(const data::StreamFile& file,
                  const std::function<void(const data::StreamReader&)>& visit);
  // The samples of the points that match, as they were stored: time_ns, name, value, unit, quality.
  // Throws InputError if none does.
  data::Query samples();
  // An SQL condition on `table`, samples or events.
  [[nodiscard]] std::string conditionOn(std::string_view table) const;
  [[nodiscard]] bool hasRun(data::RunNumber run) const {
    return firstRun_ <= run && run <= lastRun_;
  }
  // Null if the folder has no history yet.
  data::Database* history();

  void write(std::string_view text);
  void flush();
  // Says on standard error that no such `thing` is stored, which a bare header would not.
  void noteNothingFound(std::string_view thing);

  const StoredArguments& arguments;
  data::DataFolder folder;
  bool sawDamage = false;
  // If set, it gets the text in place of the output, and says whether its reader is still there.
  std::function<bool(std::string_view)> sink;

 private:
  void readRuns();
  void reportDamage(const std::string& problem);

  data::RunNumber firstRun_ = 0;
  data::RunNumber lastRun_ = INT64_MAX;
  std::optional<Nanoseconds> from_;
  std::optional<Nanoseconds> until_;
  std::optional<data::Database> history_;
  std::optional<File> file_;
  std::string unwritten_;
};

void exportSelection(Selection& selection);

// Carries the command out, reports what it throws, and gives the exit status.
int withSelection(const StoredArguments& arguments, const std::function<void(Selection&)>& command);

}  // namespace tactus::tools
