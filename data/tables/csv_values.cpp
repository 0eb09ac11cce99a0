#include "data/tables/csv_values.hpp"

#include <fmt/core.h>

#include "base/diagnostics/script_error.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "vm/values/display.hpp"

namespace tactus::data {
namespace {

struct Option {
  [[noreturn]] void refuse(std::string_view expected) const {
    throw ScriptError(fmt::format("READ_CSV's option {} needs {}, but it is {}", name, expected,
                                  vm::describe(value)));
  }

  [[nodiscard]] char mark() const {
    return value.isText() && value.text().view().size() == 1 ? value.text().view()[0] : '\0';
  }

  [[nodiscard]] std::size_t count(vm::Value given, std::string_view expected) const {
    if (!given.isNumber() || !isWhole(given.number()) || given.number() < 0 ||
        given.number() > largestExactInteger)
      refuse(expected);
    return static_cast<std::size_t>(given.number());
  }

  [[nodiscard]] CsvOptions::Columns columns() const {
    CsvOptions::Columns result;
    const auto add = [&](vm::Value column) {
      if (column.isText()) {
        result.emplace_back(std::string(column.text().view()));
      } else {
        result.emplace_back(count(column, "a list of the columns' names, or of indices from 0"));
      }
    };
    if (value.isList()) {
      for (const vm::Value column : value.list().items()) add(column);
    } else {
      add(value);
    }
    return result;
  }

  void applyTo(CsvOptions& options) const {
    if (name == "separator") {
      options.separator = mark();
      if (mark() == '\0' || mark() == '\n' || mark() == '"') refuse(R"(one character, as in ";")");
    } else if (name == "decimal") {
      options.decimal = mark();
      if (mark() != '.' && mark() != ',') refuse(R"("." or ",")");
    } else if (name == "text") {
      options.text = columns();
    } else if (name == "numbers") {
      options.numbers = columns();
    } else if (name == "headerLine") {
      options.headerLine = count(value, "the number of a line, or 0 if there is no header");
    } else if (name == "dataLine") {
      options.dataLine = count(value, "the number of a line");
    } else {
      const std::vector<std::string> known = {"separator", "decimal",    "text",
                                              "numbers",   "headerLine", "dataLine"};
      const std::string nearest = didYouMean(name, known);
      throw ScriptError("READ_CSV has no option " + excerpt(name),
                        nearest.empty() ? "it has " + join(known, ", ") : nearest);
    }
  }

  std::string name;
  vm::Value value;
};

}  // namespace

CsvOptions csvOptions(const vm::Call& call, vm::Value options) {
  if (!options.isMap()) call.refuseArgument(1, "a map");
  CsvOptions result;
  options.map().forEach(
      [&](vm::Value key, vm::Value value) { Option{vm::display(key), value}.applyTo(result); });
  if (result.dataLine && *result.dataLine <= result.headerLine.value_or(0))
    throw ScriptError("READ_CSV's option dataLine must be 1 or more, and greater than headerLine");
  return result;
}

vm::Value tableValue(vm::Heap& heap, const CsvTable& table) {
  std::vector<vm::Value> names;
  names.reserve(table.header.size());
  for (const std::string& name : table.header) names.push_back(heap.text(name));
  std::vector<vm::Value> rows;
  for (std::size_t index = 0; index < table.rows; ++index) {
    const vm::Value row = rows.emplace_back(names.empty() ? heap.list() : heap.map());
    for (std::size_t column = 0; column < table.columns.size(); ++column) {
      const auto* numbers = std::get_if<0>(&table.columns[column]);
      const vm::Value cell = numbers != nullptr
                                 ? vm::Value((*numbers)[index])
                                 : heap.text(std::get<1>(table.columns[column])[index]);
      if (names.empty()) {
        heap.append(row.list(), cell);
      } else {
        heap.set(row.map(), names[column], cell);
      }
    }
  }
  return heap.list(rows);
}

}  // namespace tactus::data
