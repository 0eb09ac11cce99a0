#include "data/store/repeats.hpp"

#include <cmath>

#include "base/binary/bytes.hpp"
#include "base/text/strings.hpp"
#include "data/files/stream_reader.hpp"
#include "vm/bytecode/archive.hpp"

namespace tactus::data {
namespace {

// Many times what is stored between two states, unless the journal's disk has failed.
constexpr std::size_t mostRepeats = 4'000'000;

// A sum, because a file may list the fields in another order than a row had them.
std::uint64_t rowDigest(std::string_view stream, std::span<const Item> items) {
  std::string bytes = toUpper(stream) + '\0';
  const std::size_t prefix = bytes.size();
  std::uint64_t sum = digestOf(bytes);
  for (const Item& item : items) {
    bytes.resize(prefix);
    appendCounted(bytes, item.name);
    appendRaw(bytes, item.type);
    appendRaw(bytes, item.type < Field::Type::Text ? item.bits : digestOf(item.bytes));
    sum += digestOf(bytes);
  }
  return sum;
}

std::uint64_t sampleDigest(std::string_view point, const Cell& value, Quality quality) {
  std::string bytes;
  appendRaw(bytes, quality);
  appendCounted(bytes, toUpper(point));
  appendRaw(bytes, value.index());
  if (const auto* text = std::get_if<std::string_view>(&value)) bytes += *text;
  // The history doesn't keep which NaN it was.
  if (const auto* number = std::get_if<double>(&value); number != nullptr && !std::isnan(*number))
    appendRaw(bytes, *number);
  return digestOf(bytes);
}

}  // namespace

void Repeats::addSurplus(const Inventory& inventory, const DataFolder& folder, RunNumber run) {
  for (const auto& [serial, path] : findFilesOf(inventory, folder, run)) {
    const auto listed = inventory.files.find(static_cast<std::uint32_t>(serial));
    if (listed != inventory.files.end()) addRows(path, listed->second.bytes);
    if (serial > inventory.lastFile) addRows(path, 0);
  }
  if (inventory.samplesBefore)
    addSamples(folder, *inventory.samplesBefore + inventory.lastSample.number, run);
}

void Repeats::addRows(const std::string& path, std::uint64_t from) {
  StreamReader reader(path);
  reader.skipTo(from);
  std::vector<Item> present;
  while (count_ < mostRepeats && reader.next()) {
    present.clear();
    for (std::size_t index = 0; index < reader.items().size(); ++index) {
      if (reader.has(index)) present.push_back(reader.items()[index]);
    }
    add(rowDigest(reader.header().stream, present));
    ++rowsLeft_[reader.header().stream];
  }
}

void Repeats::addSamples(const DataFolder& folder, std::int64_t after, RunNumber run) {
  std::optional<Database> history = openHistory(folder);
  if (!history) return;
  Query sample(*history,
               "SELECT name, value, quality FROM samples CROSS JOIN points ON points.id = point "
               "WHERE samples.id > ? AND run = ?",
               {after, run});
  while (count_ < mostRepeats && sample.next())
    add(sampleDigest(sample.text(0), sample.cell(1), static_cast<Quality>(sample.whole(2))));
}

void Repeats::add(std::uint64_t digest) {
  ++copies_[digest];
  ++count_;
}

bool Repeats::take(std::uint64_t digest) {
  const auto found = copies_.find(digest);
  if (found == copies_.end()) return false;
  if (--found->second == 0) copies_.erase(found);
  --count_;
  return true;
}

bool Repeats::takeRow(const std::string& stream, std::span<const Item> items) {
  if (!take(rowDigest(stream, items))) return false;
  const auto left = rowsLeft_.find(stream);
  if (left != rowsLeft_.end() && --left->second == 0) rowsLeft_.erase(left);
  return true;
}

bool Repeats::takeSample(std::string_view point, const Cell& value, Quality quality) {
  return take(sampleDigest(point, value, quality));
}

void archiveItem(vm::Archive& archive, Repeats& repeats) {
  std::vector<std::pair<std::uint64_t, std::size_t>> copies(repeats.copies_.begin(),
                                                            repeats.copies_.end());
  std::vector<std::pair<std::string, std::size_t>> rowsLeft(repeats.rowsLeft_.begin(),
                                                            repeats.rowsLeft_.end());
  archive(copies, rowsLeft, repeats.count_);
  if (!archive.isReading()) return;
  repeats.copies_.insert(copies.begin(), copies.end());
  repeats.rowsLeft_.insert(rowsLeft.begin(), rowsLeft.end());
}

}  // namespace tactus::data
