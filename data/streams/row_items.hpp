// A script's map as the items of a row.
#pragma once

#include <forward_list>

#include "data/streams/streams.hpp"

namespace tactus {

// Throws ScriptError unless it can be stored as it is.
void checkRow(const Map& fields);

// With its own lists.
Value copyRow(Heap& heap, const Map& fields);

struct RowProblem {
  std::string message;  // empty if there is none
  bool losesField = false;
};

// What a hook has made unfit is stored as text, which `texts` then holds.
RowProblem toItems(const Row& row, std::vector<Item>& items, std::forward_list<std::string>& texts);

}  // namespace tactus
