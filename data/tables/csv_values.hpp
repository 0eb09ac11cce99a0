// READ_CSV's options and its result, as a script's values.
#pragma once

#include "data/tables/csv.hpp"
#include "vm/builtins/call.hpp"

namespace tactus {

CsvOptions csvOptions(const Call& call, Value options);
Value tableValue(Heap& heap, const CsvTable& table);

}  // namespace tactus
