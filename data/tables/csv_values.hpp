// READ_CSV's options and its result, as a script's values.
#pragma once

#include "data/tables/csv.hpp"
#include "vm/builtins/call.hpp"

namespace tactus::data {

CsvOptions csvOptions(const vm::Call& call, vm::Value options);
vm::Value tableValue(vm::Heap& heap, const CsvTable& table);

}  // namespace tactus::data
