#include "tools/stored/selection.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <set>

#include "base/diagnostics/diagnostics.hpp"
#include "base/diagnostics/script_error.hpp"
#include "base/limits.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "base/time/dates.hpp"
#include "host/output/terminal.hpp"

namespace tactus::tools {
namespace {

// As in `tactus export … | head`, which is no failure.
struct ReaderHasLeft : std::exception {};

void show(const Diagnostic& diagnostic) {
  writeAll(STDERR_FILENO, render(diagnostic, host::wantsColour(STDERR_FILENO)));
}

// 20300131 is meant as a date, and not as seconds in 1970.
std::string withDashes(const std::string& text) {
  if (text.size() != 8 || !(text.starts_with("19") || text.starts_with("20"))) return text;
  const std::string date = text.substr(0, 4) + '-' + text.substr(4, 2) + '-' + text.substr(6);
  return parseDate(date) ? date : text;
}

std::optional<Nanoseconds> timeOption(std::string_view option, const std::string& given,
                                      decltype(&parseExactTime) parse) try {
  if (given.empty()) return std::nullopt;
  const std::string text = withDashes(given);
  // As nanoseconds, so few digits would be in the first minutes of 1970.
  constexpr double secondsBelow = 1e10;
  const auto number = parseDecimal(text);
  const auto time = number && *number < secondsBelow ? exactTimeOf(*number) : parse(text);
  if (time) return time;
  throw InputError({}, fmt::format("{} {}: this is no time", option, text),
                   R"(write a date such as "2030-01-31 23:59" or "2030-01-31 23:59+01:00", or )"
                   "seconds or nanoseconds since 1970");
} catch (const ScriptError& error) {
  throw InputError({}, fmt::format("{}: {}", option, error.what()));
}

[[noreturn]] void refuseName(std::string_view what, const std::string& pattern,
                             const std::string& where, const std::set<std::string>& known) {
  std::string hint = didYouMean(pattern, known);
  if (hint.empty() && !known.empty())
    hint = "there are " + abbreviate(join({known.begin(), known.end()}, ", "), 300);
  throw InputError({}, fmt::format("no {} in {} matches {}", what, where, pattern), hint);
}

}  // namespace

Selection::Selection(const StoredArguments& given)
    : arguments(given),
      folder(given.folder),
      from_(timeOption("--from", given.from, parseExactTime)),
      until_(timeOption("--to", given.to, parseEndTime)) {
  folder.checkReadable();
  if (from_ && until_ && *from_ > *until_) throw InputError({}, "--from is later than --to");
  if (!given.runs.empty()) readRuns();
}

void Selection::readRuns() {
  const std::vector<data::RunNumber> present = folder.runs();
  data::RunNumber highest = present.empty() ? 0 : present.back();
  if (history() != nullptr) {
    data::Query last(*history(), "SELECT max(number) FROM runs");
    if (last.next()) highest = std::max(highest, last.whole(0));
  }
  const auto numberOf = [&](std::string_view word) {
    const auto number = word == "last" ? std::optional(std::max(static_cast<double>(highest), 1.0))
                                       : parseWhole(word, 10);
    if (number && *number <= largestExactInteger) return static_cast<data::RunNumber>(*number);
    throw InputError(
        {},
        fmt::format("--run {}: expected a number, a range such as 3..7, or last", arguments.runs),
        "0 stands for what was stored between runs");
  };
  const std::string range = replaceAll(arguments.runs, "..", "-");
  firstRun_ = numberOf(range.substr(0, range.find('-')));
  lastRun_ = numberOf(range.substr(range.find('-') + 1));
  if (firstRun_ > lastRun_ || firstRun_ > highest)
    throw InputError({}, fmt::format("there is no run {} in {}", arguments.runs, folder.path()),
                     "tactus runs lists them");
}

data::Database* Selection::history() {
  if (!history_) history_ = data::openHistory(folder);
  return history_ ? &*history_ : nullptr;
}

void Selection::reportDamage(const std::string& problem) {
  sawDamage = true;
  show({.message = problem, .hint = "the result has all that could be read"});
}

std::vector<data::StreamFile> Selection::streamFiles() {
  std::vector<data::RunNumber> runs = folder.runs();
  runs.push_back(0);
  std::erase_if(runs, [this](data::RunNumber run) { return !hasRun(run); });
  std::vector<data::StreamFile> files = data::findStreamFiles(
      folder, runs, [this](const std::string& problem) { reportDamage(problem); });
  std::set<std::string> known;
  std::erase_if(files, [&](const data::StreamFile& file) {
    known.insert(file.header.stream);
    return !matchesPattern(file.header.stream, arguments.stream);
  });
  if (files.empty())
    refuseName("stream", arguments.stream,
               arguments.runs.empty() ? folder.path() : "run " + arguments.runs, known);
  return files;
}

void Selection::forEachRow(const data::StreamFile& file,
                           const std::function<void(const data::StreamReader&)>& visit) {
  if (arguments.cycle && file.header.cycle != *arguments.cycle) return;
  data::StreamReader reader(file.path);
  while (reader.next()) {
    const auto time = static_cast<Nanoseconds>(reader.time());
    if ((!from_ || time >= *from_) && (!until_ || time <= *until_)) visit(reader);
  }
  if (reader.wholeBytes() < reader.fileBytes() && !reader.path().ends_with(unfinishedEnding))
    reportDamage(fmt::format("{} ends in the middle of a row", reader.path()));
}

std::string Selection::conditionOn(std::string_view table) const {
  std::string condition = arguments.runs.empty() ? "1" : data::inRuns(table, firstRun_, lastRun_);
  if (from_) condition += fmt::format(" AND time_ns >= {}", *from_);
  if (until_) condition += fmt::format(" AND time_ns <= {}", *until_);
  return condition;
}

data::Query Selection::samples() {
  std::set<std::string> others;
  std::vector<std::string> ids;
  if (history() != nullptr) {
    for (data::Query point(*history(), "SELECT id, name FROM points"); point.next();) {
      if (matchesPattern(point.text(1), arguments.points)) {
        ids.emplace_back(point.text(0));
      } else {
        others.emplace(point.text(1));
      }
    }
  }
  if (ids.empty()) refuseName("point", arguments.points, folder.path(), others);
  return {*history(), fmt::format("SELECT time_ns, name, value, unit, quality FROM samples CROSS "
                                  "JOIN points ON points.id = point "
                                  "WHERE {} {} ORDER BY samples.id",
                                  conditionOn("samples"),
                                  others.empty() ? "" : "AND point IN (" + join(ids, ",") + ")")};
}

void Selection::write(std::string_view text) {
  unwritten_ += text;
  if (unwritten_.size() >= limits::mebibyte / 16) flush();
}

// The file is opened only now, so that a refused command leaves an old one as it is.
void Selection::flush() {
  if (sink) {
    if (!sink(std::exchange(unwritten_, {}))) throw ReaderHasLeft();
    return;
  }
  if (!arguments.output.empty() && !file_)
    file_.emplace(arguments.output, O_WRONLY | O_CREAT | O_TRUNC);
  const int error = writeAll(file_ ? file_->descriptor() : STDOUT_FILENO, unwritten_);
  unwritten_.clear();
  if (error == EPIPE) throw ReaderHasLeft();
  if (error != 0)
    throw StorageError("can't write the output: " + std::generic_category().message(error));
}

void Selection::noteNothingFound(std::string_view thing) {
  if (sink) return;
  flush();
  std::string range;
  if (!arguments.runs.empty()) range += " in run " + arguments.runs;
  if (arguments.cycle) range += fmt::format(" in cycle {}", *arguments.cycle);
  if (from_) range += " from " + arguments.from;
  if (until_) range += " up to " + arguments.to;
  show({.severity = Severity::Note,
        .message = fmt::format("{} holds no {}{}", folder.path(), thing, range)});
}

int withSelection(const StoredArguments& arguments,
                  const std::function<void(Selection&)>& command) try {
  Selection selection(arguments);
  command(selection);
  selection.flush();
  return selection.sawDamage ? host::FailedWhileRunning : host::Success;
} catch (const InputError& error) {
  show(error.diagnostic);
  return host::Refused;
} catch (const StorageError& error) {
  show({.message = error.what()});
  return host::FailedWhileRunning;
} catch (const ReaderHasLeft&) {
  return host::Success;
}

}  // namespace tactus::tools
