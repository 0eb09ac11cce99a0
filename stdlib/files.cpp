#include <fmt/core.h>

#include "stdlib/background.hpp"
#include "stdlib/config_file.hpp"
#include "stdlib/csv.hpp"
#include "stdlib/topics.hpp"
#include "vm/display.hpp"
#include "vm/text/text_file.hpp"

namespace tactus {
namespace {

// Reads off the VM thread, from beside the script that names the file.
template <typename Read, typename Finish>
Later readFile(const Call& call, std::string_view name, Read read, Finish finish) {
  const std::string path = pathBeside(call.place().file, std::string(name));
  return inBackground(
      call,
      [path, read] {
        try {
          return read(path);
        } catch (const InputError& error) {
          const Place& place = error.diagnostic.place;
          throw ScriptError(place.line == 0
                                ? error.what()
                                : fmt::format("{}:{}: {}", place.file, place.line, error.what()),
                            error.diagnostic.hint);
        }
      },
      finish);
}

CsvOptions csvOptions(const Call& call, Value options) {
  CsvOptions result;
  if (!options.isMap()) call.refuseArgument(1, "a map");
  options.map().forEach([&](Value key, Value value) {
    const std::string name = display(key);
    const std::string_view mark = value.isText() ? value.text().view() : "";
    if (name == "separator" && mark.size() == 1) {
      result.separator = mark[0];
    } else if (name == "decimal" && (mark == "." || mark == ",")) {
      result.decimal = mark[0];
    } else {
      call.refuseArgument(1, R"(a map such as {separator: ";", decimal: ","})");
    }
  });
  return result;
}

Value tableValue(Heap& heap, const CsvTable& table) {
  std::vector<Value> names;
  names.reserve(table.header.size());
  for (const std::string& name : table.header) names.push_back(heap.text(name));
  std::vector<Value> rows;
  for (std::size_t index = 0; index < table.rows; ++index) {
    const Value row = rows.emplace_back(names.empty() ? heap.list() : heap.map());
    for (std::size_t column = 0; column < table.columns.size(); ++column) {
      const auto* numbers = std::get_if<0>(&table.columns[column]);
      const Value cell = numbers != nullptr ? Value((*numbers)[index])
                                            : heap.text(std::get<1>(table.columns[column])[index]);
      names.empty() ? heap.append(row.list(), cell) : heap.set(row.map(), names[column], cell);
    }
  }
  return heap.list(rows);
}

}  // namespace

void addFiles(Builtins& builtins) {
  builtins.beginTopic("Files");
  builtins.add("READ_TEXT(path)", "A file as text. Relative paths start at the script's folder.",
               [](Call& call, std::string_view path) {
                 return readFile(call, path, readTextFile, [](Heap& heap, const std::string& text) {
                   return heap.text(text);
                 });
               });
  builtins.add("READ_CSV(path [, options])",
               "A table as a list of rows: maps if it has a header, else lists. A column is "
               "numbers if all its cells are, with NaN "
               "for empty ones. A title above the header and lines that start with `#` are "
               "skipped. The separator and a decimal "
               "comma are detected, or given as in `{separator: \";\", decimal: \",\"}`.",
               [](Call& call, std::string_view path, std::optional<Value> given) {
                 const CsvOptions options = given ? csvOptions(call, *given) : CsvOptions();
                 return readFile(
                     call, path,
                     [options](const std::string& file) {
                       return parseCsv(file, readTextFile(file), options);
                     },
                     [&reporter = call.machine().reporter()](Heap& heap, const CsvTable& table) {
                       for (const std::string& warning : table.warnings) reporter.warn(warning);
                       return tableValue(heap, table);
                     });
               });
  builtins.add("READ_CONFIG(path)", "A libconfig file as a map.",
               [](Call& call, std::string_view path) {
                 return readFile(call, path, readConfigFile, settingValue);
               });
}

}  // namespace tactus
