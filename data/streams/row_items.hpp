// A script's map as the items of a row.
#pragma once

#include <forward_list>

#include "data/streams/streams.hpp"

namespace tactus::data {

// Throws ScriptError unless it can be stored as it is.
void checkRow(const vm::Map& fields);

// Copies the map and the lists in it, so that later changes to them don't reach the row.
vm::Value copyRow(vm::Heap& heap, const vm::Map& fields);

struct RowProblem {
  std::string message;  // empty if there is none
  bool losesField = false;
};

// Converts a row for the store. A value that a hook has made unfit for storing becomes text, which
// `texts` then holds.
RowProblem toItems(const Row& row, std::vector<Item>& items, std::forward_list<std::string>& texts);

}  // namespace tactus::data
