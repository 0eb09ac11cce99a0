// READ_CSV's options and its result, as a script's values.
#pragma once

#include "stdlib/csv.hpp"
#include "vm/call.hpp"

namespace tactus {

CsvOptions csvOptions(const Call& call, Value options);
Value tableValue(Heap& heap, const CsvTable& table);

}  // namespace tactus
