// Where the columns of an aligned table stand on their lines.
#pragma once

#include <optional>
#include <span>

#include "data/tables/csv_rows.hpp"

namespace tactus::data::csv {

struct Hole {
  const Row* row;
  std::size_t column;
};

// The first row that leaves a column blank, and has enough cells only because the words in another
// column were counted apart. The header may be null, and every row has at least `width` cells.
std::optional<Hole> findHole(const Row* header, std::span<const Row> rows, std::size_t width);

}  // namespace tactus::data::csv
