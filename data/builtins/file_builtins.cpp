#include <fmt/core.h>

#include "base/config/config_file.hpp"
#include "base/system/text_file.hpp"
#include "data/builtins/data_builtins.hpp"
#include "data/tables/csv_values.hpp"
#include "vm/builtins/background.hpp"
#include "vm/values/setting_value.hpp"

namespace tactus::data {
namespace {

// Reads off the VM thread, from beside the script that names the file.
template <typename Read, typename Finish>
vm::Later readFile(const vm::Call& call, std::string_view name, Read read, Finish finish) {
  const std::string path = pathBeside(call.place().file, std::string(name));
  return vm::inBackground(
      call,
      [path, read = std::move(read)] {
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

}  // namespace

void addFileBuiltins(vm::Builtins& builtins) {
  builtins.beginTopic("Files");
  builtins.add("READ_TEXT(path)", "A file as text. Relative paths start at the script's folder.",
               [](vm::Call& call, std::string_view path) {
                 return readFile(
                     call, path, readTextFile,
                     [](vm::Heap& heap, const std::string& text) { return heap.text(text); });
               });
  builtins.add("READ_CSV(path [, options])",
               "A [table](tables.md) as a list of rows: maps if it has a header, else lists. Its "
               "layout and its columns of numbers are detected, or given as in `{separator: \";\", "
               "decimal: \",\", text: [\"id\"]}`.",
               [](vm::Call& call, std::string_view path, std::optional<vm::Value> given) {
                 const CsvOptions options = given ? csvOptions(call, *given) : CsvOptions();
                 return readFile(
                     call, path,
                     [options](const std::string& file) {
                       return parseCsv(file, readTextFile(file), options);
                     },
                     [&reporter = call.reporter()](vm::Heap& heap, const CsvTable& table) {
                       for (const std::string& warning : table.warnings) reporter.warn(warning);
                       return tableValue(heap, table);
                     });
               });
  builtins.add("READ_CONFIG(path)", "A libconfig file as a map.",
               [](vm::Call& call, std::string_view path) {
                 return readFile(call, path, readConfigFile, vm::settingValue);
               });
}

}  // namespace tactus::data
