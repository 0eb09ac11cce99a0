// What stands above the data of a table: a title, the header, a row of units.
#pragma once

#include <functional>
#include <span>

#include "data/tables/csv_rows.hpp"

namespace tactus::data::csv {

// The row that names the columns, or null if the table starts with data.
const Row* findHeader(std::span<const Row> rows);

// Whether the row holds units, and nothing else.
bool looksLikeUnits(const Row& row);

// Whether the row is a ruled line, such as `---- ----`.
bool isRuledLine(const Row& row);

// Of the rows below the header, those behind any units and ruled lines.
std::span<const Row> withoutUnits(std::span<const Row> rows);

// A row at the top of the data that has words where the rows below have numbers, and so seems to
// belong to the heading. Null if there is none in the columns that count.
const Row* findStrayHeading(std::span<const Row> data,
                            const std::function<bool(std::size_t)>& counts);

}  // namespace tactus::data::csv
