// Messages between hosts: a head and items, each a line of fields with tabs between them.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "vm/bytecode/datum.hpp"

namespace tactus::host::nats {

using Fields = std::vector<std::string>;

void appendLine(std::string& out, std::span<const std::string> fields);
// Makes a message's first line, which begins with the protocol's version.
std::string headOf(Fields fields);

struct Message {
  // Throws std::runtime_error for another version.
  static Message parse(std::string_view bytes);

  Fields head;  // without the version
  std::vector<Fields> items;
};

// These throw std::logic_error.
std::int64_t wholeAt(const Fields& fields, std::size_t index);
template <typename Enum, typename Names>
Enum choiceAt(const Fields& fields, std::size_t index, const Names& names) {
  return static_cast<Enum>(
      &names.at(std::find(names.begin(), names.end(), fields.at(index)) - names.begin()) -
      names.data());
}
vm::fsm::Datum datumAt(const Fields& fields, std::size_t index);

std::string fieldOf(const vm::fsm::Datum& datum);
// Names and values, from `first` on. Names that this program doesn't have are left out.
std::shared_ptr<const vm::fsm::Arguments> argumentsIn(const Fields& fields, std::size_t first,
                                                      const vm::fsm::Symbols& symbols);

// Encodes a name so that it can be one part of a subject or a key.
std::string tokenOf(std::string_view name);

}  // namespace tactus::host::nats
