#include "data/tables/csv_columns.hpp"

#include <algorithm>
#include <functional>

namespace tactus::data::csv {
namespace {

class Columns {
 public:
  Columns(const Row& model, std::size_t width) {
    for (const Cell& cell : std::span(model.cells).first(width)) extents_.push_back(cell.extent);
  }

  // Widens the columns to hold the row, unless a cell of it reaches into another column.
  bool takeIn(const Row& row) {
    if (!row.hasGapsThroughout()) return false;
    for (std::size_t index = 1; index < extents_.size(); ++index) {
      if (row.cells[index].extent.begin <= extents_[index - 1].end ||
          row.cells[index - 1].extent.end >= extents_[index].begin)
        return false;
    }
    for (std::size_t index = 0; index < extents_.size(); ++index) {
      extents_[index].begin = std::min(extents_[index].begin, row.cells[index].extent.begin);
      extents_[index].end = std::max(extents_[index].end, row.cells[index].extent.end);
    }
    return true;
  }

  // The column of each of the row's phrases. Empty, unless each stands in exactly one.
  [[nodiscard]] std::vector<std::size_t> placesOf(const Row& row) const {
    std::vector<std::size_t> places;
    for (const Extent& phrase : phrasesOf(row)) {
      const auto overlaps = [&phrase](const Extent& column) {
        return phrase.begin < column.end && column.begin < phrase.end;
      };
      if (std::count_if(extents_.begin(), extents_.end(), overlaps) != 1) return {};
      places.push_back(std::find_if(extents_.begin(), extents_.end(), overlaps) - extents_.begin());
    }
    return places;
  }

 private:
  // Cells that only a space parts are one phrase, and so is text that begins with the last column.
  [[nodiscard]] std::vector<Extent> phrasesOf(const Row& row) const {
    std::vector<Extent> phrases;
    bool isInLastColumn = false;
    for (const Cell& cell : row.cells) {
      if (phrases.empty() || (cell.followsGap && !isInLastColumn)) phrases.push_back(cell.extent);
      phrases.back().end = cell.extent.end;
      isInLastColumn =
          isInLastColumn || (cell.extent.begin == extents_.back().begin && !cell.isNumeric());
    }
    return phrases;
  }

  std::vector<Extent> extents_;
};

}  // namespace

std::optional<Hole> findHole(const Row* header, std::span<const Row> rows, std::size_t width) {
  const Row* model = header;
  for (const Row& row : rows) {
    if (model == nullptr && row.hasGapsThroughout()) model = &row;
  }
  if (model == nullptr || width < 2) return std::nullopt;
  Columns columns(*model, width);
  std::vector<const Row*> others;
  for (const Row& row : rows) {
    if (!columns.takeIn(row)) others.push_back(&row);
  }
  // Otherwise the table may just be ragged, so only words beside a gap are evidence.
  const bool mostAreInPlace = 2 * others.size() <= rows.size();
  for (const Row* row : others) {
    const std::vector<std::size_t> places = columns.placesOf(*row);
    if (places.empty() || places.size() >= width) continue;
    const bool hasWords =
        !std::all_of(row->cells.begin(), row->cells.end(), std::mem_fn(&Cell::isNumeric));
    if (!mostAreInPlace && (places.size() == 1 || !hasWords)) continue;
    std::size_t column = 0;
    while (std::find(places.begin(), places.end(), column) != places.end()) ++column;
    return Hole{row, column};
  }
  return std::nullopt;
}

}  // namespace tactus::data::csv
