// Stored points or a stream over time, thinned out so that no spike is lost.
#include <cmath>
#include <filesystem>
#include <set>

#include "base/diagnostics/diagnostic.hpp"
#include "base/text/json.hpp"
#include "base/text/strings.hpp"
#include "tools/console/views.hpp"
#include "tools/stored/selection.hpp"

namespace tactus::tools {
namespace {

constexpr std::size_t mostSeries = 16;

// Each bin of time keeps its lowest and its highest sample, and one that can't be trusted.
class Series {
 public:
  void add(std::int64_t bin, Nanoseconds time, double value) {
    Bin& kept = bins_[bin];
    if (!std::isfinite(value)) {
      kept[2] = {time, NAN};
      return;
    }
    if (!kept[0] || value < kept[0]->second) kept[0] = {time, value};
    if (!kept[1] || value >= kept[1]->second) kept[1] = {time, value};
  }

  void writeSamples(JsonWriter& out) const {
    out.beginList();
    for (const auto& [number, bin] : bins_) {
      std::map<std::pair<Nanoseconds, double>, double> ordered;
      for (const auto& sample : bin) {
        if (sample)
          ordered[{sample->first, std::isnan(sample->second) ? HUGE_VAL : sample->second}] =
              sample->second;
      }
      for (const auto& [key, value] : ordered)
        out.beginList()
            .thousandths(static_cast<std::uint64_t>(key.first / microsecond))
            .value(value)
            .endList();
    }
    out.endList();
  }

  std::string unit;

 private:
  using Bin = std::array<std::optional<std::pair<Nanoseconds, double>>, 3>;
  std::map<std::int64_t, Bin> bins_;
};

class Trend {
 public:
  Trend(const std::string& folder, const http::Fields& asked)
      : folder_(folder), history_(data::openHistory(folder_)) {
    constexpr std::size_t latest = 9'000'000'000'000;
    const auto milliseconds = [&](const char* name, Nanoseconds otherwise) {
      return static_cast<Nanoseconds>(countIn(asked, name, otherwise / millisecond, latest)) *
             millisecond;
    };
    until_ = milliseconds("to", 0);
    // In virtual time, the data can be far ahead of the computer's clock.
    if (until_ == 0) until_ = milliseconds("now", 0) + millisecond;
    from_ = std::min(
        until_, milliseconds(
                    "from", std::max<Nanoseconds>(until_ - milliseconds("last", 600 * second), 0)));
    width_ = ((until_ - from_) / static_cast<Nanoseconds>(
                                     std::max<std::size_t>(countIn(asked, "bins", 600, 5000), 1))) +
             1;
  }

  void addPoints(const std::string& pattern) {
    if (!history_) return;
    data::Query samples(
        *history_,
        "SELECT time_ns, iif(quality <= 1, value, NULL) FROM samples WHERE point = ? AND "
        "time_ns BETWEEN ? AND ?");
    // A point with a deadband may not have changed for long.
    data::Query before(
        *history_,
        "SELECT max(time_ns), iif(quality <= 1, value, NULL) FROM samples WHERE point = ? "
        "AND time_ns < ?");
    for (data::Query point(*history_, "SELECT id, name, unit FROM points"); point.next();) {
      if (!matchesPattern(point.text(1), pattern)) continue;
      Series* series = obtain(std::string(point.text(1)), point.text(2));
      if (series == nullptr) continue;
      bool isEmpty = true;
      for (samples.restart({point.whole(0), from_, until_}); samples.next(); isEmpty = false)
        add(*series, samples.whole(0), samples.cell(1));
      before.restart({point.whole(0), from_});
      if (isEmpty && before.next() && !before.isNull(0)) add(*series, from_, before.cell(1));
    }
  }

  void addStream(const std::string& name) {
    std::vector<data::RunNumber> runs = {0};
    for (data::Query run(history_.value(),
                         "SELECT number FROM runs WHERE ifnull(ended_ns, ?1) >= ?1", {from_});
         run.next();)
      runs.push_back(run.whole(0));
    for (const data::StreamFile& file :
         data::findStreamFiles(folder_, runs, [](const std::string&) {})) {
      if (equalIgnoringCase(file.header.stream, name)) addFile(file);
    }
  }

  // It can hold 240,000 samples, so it is written directly, without building a tree.
  [[nodiscard]] std::string view() const {
    JsonWriter out;
    out.beginObject().member("from", from_ / millisecond).member("to", until_ / millisecond);
    out.member("total", names_.size()).key("series").beginList();
    for (const auto& [name, series] : series_) {
      out.beginObject().member("name", name).member("unit", series.unit);
      series.writeSamples(out.key("samples"));
      out.endObject();
    }
    return out.endList().endObject().take();
  }

 private:
  // Null if there are too many.
  Series* obtain(const std::string& name, std::string_view unit) {
    names_.insert(name);
    if (!series_.contains(name) && series_.size() == mostSeries) return nullptr;
    series_[name].unit = unit;
    return &series_[name];
  }

  void add(Series& series, Nanoseconds time, const data::Cell& value) const {
    if (const double* number = std::get_if<double>(&value))
      series.add(time / width_, time, *number);
  }

  void addFile(const data::StreamFile& file) {
    std::vector<Series*> columns;
    columns.reserve(file.header.fields.size());
    for (const data::Field& field : file.header.fields)
      columns.push_back(field.isFixed() ? obtain(field.name, field.unit) : nullptr);
    for (data::StreamReader row(file.path); row.next();) {
      const auto time = static_cast<Nanoseconds>(row.time());
      for (std::size_t index = 0; time >= from_ && time <= until_ && index < columns.size();
           ++index) {
        if (columns[index] != nullptr && row.has(index))
          add(*columns[index], time, row.items()[index].number());
      }
    }
  }

  data::DataFolder folder_;
  std::optional<data::Database> history_;
  Nanoseconds from_ = 0;
  Nanoseconds until_ = 0;
  Nanoseconds width_ = 1;
  std::set<std::string> names_;
  std::map<std::string, Series> series_;
};

}  // namespace

std::string trendView(const std::string& folder, const http::Fields& asked) {
  Trend trend(folder, asked);
  if (!asked.contains("stream")) {
    trend.addPoints(http::fieldOf(asked, "points"));
  } else if (data::openHistory(data::DataFolder(folder))) {
    trend.addStream(asked.at("stream"));
  }
  return trend.view();
}

}  // namespace tactus::tools
