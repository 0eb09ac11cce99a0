// The streams of a run, in its NeXus file.
#include <algorithm>
#include <filesystem>
#include <map>

#include "base/text/strings.hpp"
#include "data/files/stream_reader.hpp"
#include "data/nexus/nexus.hpp"
#include "data/nexus/nexus_group.hpp"

namespace tactus::data {
namespace {

using Type = Hdf5File::Type;

// No plot shows more, and HDF5 limits the size of the attribute that lists them.
constexpr std::size_t mostSignals = 100;

// All files of one stream, as one table.
class Table {
 public:
  void survey(const StreamFile& file) {
    Part& part = parts_.emplace_back(Part{file.path, file.header.cycle});
    for (const Field& field : file.header.fields) {
      const auto [place, isNew] =
          places_.try_emplace({field.name, field.type, field.unit}, columns_.size());
      if (isNew) columns_.push_back({field});
      part.columns.push_back(place->second);
    }
    for (StreamReader reader(file.path); reader.next(); ++part.rows) {
      for (std::size_t index = 0; index < part.columns.size(); ++index) {
        if (reader.has(index)) columns_[part.columns[index]].count(reader.items()[index]);
      }
    }
    rows_ += part.rows;
  }

  // Text and lists of several lengths are nothing to plot.
  [[nodiscard]] bool hasPlot() const { return signal() != nullptr; }

  void write(NexusGroup& group) {
    NexusColumn time = group.column(timeField, Type::Unsigned, rows_);
    time.attribute("units", "ns");
    for (Column& column : columns_) column.create(group, rows_);
    for (Column& column : columns_) {
      if (column.present < rows_)
        column.presence.emplace(
            group.column(column.values->name() + "_present", Type::Signed, rows_));
    }
    for (const Part& part : parts_) copy(part, time);
    if (const Column* first = signal())
      group.markPlot(signalsLike(*first), first->isMatrix() ? 2 : 1, time.name());
  }

  void listFiles(NexusGroup group) const {
    NexusColumn names = group.column("file_name", Type::Text, parts_.size());
    NexusColumn cycles = group.column("cycle", Type::Signed, parts_.size());
    NexusColumn rows = group.column("rows", Type::Signed, parts_.size());
    for (const Part& part : parts_) {
      names.addBytes(std::filesystem::path(part.path).filename().string());
      cycles.addBits(part.cycle);
      rows.addBits(part.rows);
    }
  }

 private:
  struct Part {
    std::string path;
    std::int64_t cycle = 0;
    std::size_t rows = 0;
    std::vector<std::size_t> columns;  // for each of its fields
  };

  struct Column {
    void count(const Item& item) {
      const std::size_t length = item.bytes.size() / sizeof(double);
      width = present == 0 || width == length ? length : 0;
      ++present;
    }

    // Lists of one length make a matrix.
    [[nodiscard]] bool isMatrix() const { return field.type == Field::Type::List && width > 0; }
    [[nodiscard]] bool hasShapeOf(const Column& other) const {
      return other.isMatrix() ? isMatrix() && width == other.width : field.isFixed();
    }

    void create(NexusGroup& group, std::size_t rows) {
      constexpr std::array types = {Type::Float, Type::Signed, Type::Unsigned, Type::Text,
                                    Type::Ragged};
      const Type type = isMatrix() ? Type::Float : types[static_cast<std::size_t>(field.type)];
      values.emplace(group.column(field.name, type, rows, isMatrix() ? width : 0))
          .attribute("units", field.unit);
    }

    void add(const Item* item) {
      if (presence) presence->addBits(item != nullptr ? 1 : 0);
      if (item == nullptr) {
        values->addBlank();
      } else if (field.isFixed()) {
        values->addBits(item->bits);
      } else {
        values->addBytes(item->bytes);
      }
    }

    Field field;
    std::size_t present = 0;
    std::size_t width = 0;
    std::optional<NexusColumn> values;
    std::optional<NexusColumn> presence;
  };

  // To NeXus, V_errors holds the uncertainties of V, and is drawn as its error bars.
  [[nodiscard]] bool isUncertainty(const Column& column) const {
    return std::any_of(columns_.begin(), columns_.end(), [&column](const Column& other) {
      return column.field.name == other.field.name + "_errors" && column.hasShapeOf(other) &&
             (other.isMatrix() || other.field.isFixed());
    });
  }

  // The first field of numbers, or failing that the first matrix. Null if there is neither.
  [[nodiscard]] const Column* signal() const {
    const Column* matrix = nullptr;
    for (const Column& column : columns_) {
      if (column.field.isFixed() && !isUncertainty(column)) return &column;
      if (matrix == nullptr && column.isMatrix() && !isUncertainty(column)) matrix = &column;
    }
    return matrix;
  }

  [[nodiscard]] std::vector<std::string> signalsLike(const Column& first) const {
    std::vector<std::string> names;
    for (const Column& column : columns_) {
      if (names.size() == mostSignals) break;
      if (column.values && column.hasShapeOf(first) && !isUncertainty(column))
        names.push_back(column.values->name());
    }
    return names;
  }

  void copy(const Part& part, NexusColumn& time) {
    std::vector<const Item*> row(columns_.size());
    for (StreamReader reader(part.path); reader.next();) {
      time.addBits(reader.time());
      for (std::size_t index = 0; index < part.columns.size(); ++index)
        row[part.columns[index]] = reader.has(index) ? &reader.items()[index] : nullptr;
      for (std::size_t index = 0; index < row.size(); ++index) columns_[index].add(row[index]);
    }
  }

  std::vector<Part> parts_;
  std::deque<Column> columns_;
  std::map<std::tuple<std::string, Field::Type, std::string>, std::size_t> places_;
  std::size_t rows_ = 0;
};

}  // namespace

std::string addStreams(NexusGroup& entry, const DataFolder& folder, RunNumber run) {
  std::vector<std::string> damage;
  std::map<std::string, Table> tables;
  for (const StreamFile& file : findStreamFiles(
           folder, {run}, [&damage](const std::string& problem) { damage.push_back(problem); }))
    tables[file.header.stream].survey(file);
  if (!damage.empty()) entry.value("left_out", join(damage, "\n"));

  NexusGroup streams = entry.group("streams", "NXcollection");
  NexusGroup files = entry.group("files", "NXcollection");
  bool hasPlot = false;
  while (!tables.empty()) {
    auto table = tables.extract(tables.begin());
    // An NXdata is there to be plotted, and viewers reject one that has no signal.
    const bool isPlotted = table.mapped().hasPlot();
    NexusGroup data = streams.group(table.key(), isPlotted ? "NXdata" : "NXcollection");
    table.mapped().write(data);
    if (isPlotted && !std::exchange(hasPlot, true)) streams.attribute("default", data.name());
    table.mapped().listFiles(files.group(table.key(), "NXcollection"));
  }
  return hasPlot ? streams.name() : "";
}

}  // namespace tactus::data
