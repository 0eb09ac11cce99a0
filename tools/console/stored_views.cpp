// The message log, the runs, and downloads.
#include <filesystem>
#include <fstream>

#include "base/diagnostics/diagnostic.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "tools/console/json.hpp"
#include "tools/console/views.hpp"
#include "tools/stored/selection.hpp"

namespace tactus::tools {

namespace fs = std::filesystem;

std::size_t countIn(const http::Fields& asked, std::string_view name, std::size_t otherwise,
                    std::size_t highest) {
  const std::string given = http::fieldOf(asked, name);
  const auto number = given.empty() ? static_cast<double>(otherwise) : parseWhole(given, 10);
  if (!number) throw InputError({}, std::string(name) + " must be a whole number");
  return static_cast<std::size_t>(std::min(*number, static_cast<double>(highest)));
}

std::string logView(const std::string& folder, const http::Fields& asked) {
  Json events = Json::array();
  std::optional<data::Database> history = data::openHistory(data::DataFolder(folder));
  if (!history) return jsonText(events);
  const std::string kind = http::fieldOf(asked, "kind");
  const std::string text = http::fieldOf(asked, "text");
  // Each level's name is part of this, from the level that was asked for on.
  std::string levels = "note warning error fatal";
  levels.erase(0, levels.find(http::fieldOf(asked, "level")));
  data::Query event(
      *history,
      "SELECT time_ns, kind, level, subject, text FROM events WHERE (?1 = '' OR kind = ?1) "
      "AND instr(?2, level) "
      "AND instr(lower(subject || ': ' || text), lower(?3)) ORDER BY id DESC LIMIT ?4",
      {kind, levels, text, static_cast<std::int64_t>(countIn(asked, "last", 200, 5000))});
  while (event.next()) {
    events.push_back(Json::object({{"time_ns", event.text(0)},
                                   {"kind", event.text(1)},
                                   {"level", event.text(2)},
                                   {"subject", event.text(3)},
                                   {"text", event.text(4)}}));
  }
  return jsonText(events);
}

std::string runsView(const std::string& folder, const http::Fields& asked) {
  constexpr std::size_t mostFiles = 50;
  Json runs = Json::array();
  std::optional<data::Database> history = data::openHistory(data::DataFolder(folder));
  if (!history) return jsonText(runs);
  data::Query run(
      *history,
      "SELECT number, began_ns, ended_ns, outcome, (SELECT value FROM run_values WHERE run = "
      "number AND kind = 'parameter' "
      "AND name = 'title') FROM runs ORDER BY number DESC LIMIT ?",
      {static_cast<std::int64_t>(countIn(asked, "last", 50, 5000))});
  while (run.next()) {
    std::map<std::string, std::uintmax_t, std::greater<>> files;
    std::error_code ignored;
    for (const auto& entry :
         fs::directory_iterator(data::DataFolder(folder).runPath(run.whole(0)), ignored))
      files[(entry.path().extension() == ".nxs" ? "1" : "0") + entry.path().filename().string()] =
          entry.file_size(ignored);
    const std::size_t total = files.size();
    files.erase(std::next(files.begin(), static_cast<std::ptrdiff_t>(std::min(total, mostFiles))),
                files.end());
    runs.push_back(Json::object({{"run", run.whole(0)},
                                 {"began_ns", run.text(1)},
                                 {"ended_ns", run.isNull(2) ? Json() : Json(run.text(2))},
                                 {"outcome", run.text(3)},
                                 {"title", run.text(4)},
                                 {"total", total},
                                 {"files", listOf(files, [](const auto& file) {
                                    return Json::object(
                                        {{"name", file.first.substr(1)}, {"bytes", file.second}});
                                  })}}));
  }
  return jsonText(runs);
}

http::Response csvDownload(const std::string& folder, const http::Fields& asked) {
  const auto arguments =
      std::make_shared<StoredArguments>(StoredArguments{.folder = folder,
                                                        .stream = http::fieldOf(asked, "stream"),
                                                        .points = http::fieldOf(asked, "points"),
                                                        .runs = http::fieldOf(asked, "run"),
                                                        .from = http::fieldOf(asked, "from"),
                                                        .to = http::fieldOf(asked, "to")});
  const auto selection = std::make_shared<Selection>(*arguments);
  // So that a wrong name is refused before the response has begun.
  if (arguments->stream.empty()) {
    selection->samples();
  } else {
    selection->streamFiles();
  }
  return {.type = "text/csv; charset=utf-8",
          .stream = [arguments, selection](const http::Write& write) {
            selection->sink = write;
            exportSelection(*selection);
            selection->flush();
            return !selection->sawDamage;
          }};
}

http::Response fileDownload(const std::string& folder, const http::Fields& asked) {
  const std::string name = http::fieldOf(asked, "name");
  const fs::path path = fs::path(data::DataFolder(folder).runPath(
                            static_cast<data::RunNumber>(countIn(asked, "run", 0, INT32_MAX)))) /
                        name;
  std::error_code ignored;
  if (name.find('/') != std::string::npos || !fs::is_regular_file(path, ignored))
    throw InputError({}, "that run has no file " + excerpt(name));
  return {.type = "application/octet-stream", .stream = [path](const http::Write& write) {
            std::ifstream file(path, std::ios::binary);
            std::string part(65536, '\0');
            while (file.read(part.data(), static_cast<std::streamsize>(part.size())).gcount() > 0) {
              if (!write(std::string_view(part).substr(0, file.gcount()))) return false;
            }
            return file.eof();
          }};
}

}  // namespace tactus::tools
