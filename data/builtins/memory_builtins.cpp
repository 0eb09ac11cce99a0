// What a script keeps for later: text files of its own, and the last stored values of points.
#include <fmt/core.h>

#include <filesystem>

#include "data/builtins/data_builtins.hpp"
#include "data/service/data_path.hpp"
#include "vm/builtins/background.hpp"

namespace tactus::data {
namespace {

namespace fs = std::filesystem;
using std::string_view;
using Data = std::unique_ptr<DataPath>;

// Scripts can be sent over the network, so they write nowhere else.
vm::Later writeText(const vm::Call& call, DataPath& data, bool appends) {
  const fs::path name = fs::path(call.arguments()[0].text().view()).lexically_normal();
  if (name.is_absolute() || !name.has_filename() || name == "." || *name.begin() == "..")
    call.refuseArgument(0, "a name inside the data folder's files/");
  data.openStore();
  data.texts.change(
      call,
      {.name = name, .text = std::string(call.arguments()[1].text().view()), .appends = appends});
  return {};
}

using Stored = std::variant<std::monostate, double, std::string>;

// The index is by block, so the newest block that has the point is looked for first.
Stored lastStored(const std::string& folder, const std::string& point) try {
  std::optional<Database> history = openHistory(DataFolder(folder));
  if (!history) return {};
  Query newest(*history, "SELECT ifnull(max(block), -1) FROM samples");
  newest.next();
  Query sample(*history,
               "SELECT value FROM samples INDEXED BY samples_by_point WHERE block = ? AND point IN "
               "(SELECT id FROM points WHERE name = ?) AND quality <= 1 AND value NOT NULL ORDER "
               "BY id DESC LIMIT 1");
  for (std::int64_t block = newest.whole(0); block >= 0; --block) {
    sample.restart({block, point});
    if (!sample.next()) continue;
    const Cell cell = sample.cell(0);
    if (const auto* text = std::get_if<string_view>(&cell)) return std::string(*text);
    return std::holds_alternative<double>(cell) ? std::get<double>(cell)
                                                : static_cast<double>(sample.whole(0));
  }
  return {};
} catch (const std::runtime_error& error) {
  throw ScriptError(error.what());
}

}  // namespace

void addMemoryBuiltins(vm::Builtins& builtins, const Data& data) {
  builtins.beginTopic("Keeping things");
  builtins
      .add("WRITE_TEXT(name, text)",
           "Replaces a file in the data folder's `files/`, all at once, and gives its path.",
           [&data](vm::Call& call, string_view, string_view) {
             return writeText(call, *data, false);
           })
      .storing();
  builtins
      .add("APPEND_TEXT(name, text)",
           "Adds to such a file. That outlasts a kill, but isn't synced to the disk.",
           [&data](vm::Call& call, string_view, string_view) {
             return writeText(call, *data, true);
           })
      .storing();
  builtins
      .add("RECALL(point, default)",
           "The last good or uncertain value that is stored for a point, also by an earlier "
           "process, or else the default.",
           [&data](vm::Call& call, string_view point, vm::Value otherwise) {
             data->openStore();
             const auto work = [written = data->store.barrier(), folder = data->store.path(),
                                name = std::string(point), discards = data->store.discards()] {
               written();
               return discards ? Stored() : lastStored(folder, name);
             };
             return vm::inBackground(call, work, [otherwise](vm::Heap& heap, const Stored& found) {
               if (const auto* text = std::get_if<std::string>(&found)) return heap.text(*text);
               return found.index() == 0 ? otherwise : vm::Value(std::get<double>(found));
             });
           })
      .storing();
}

}  // namespace tactus::data
