#include "data/store/stream_writer.hpp"

#include <algorithm>
#include <cmath>

#include "base/binary/bytes.hpp"
#include "base/limits.hpp"
#include "data/files/file_writer.hpp"
#include "data/store/store.hpp"

namespace tactus::data {
namespace {

constexpr std::size_t largestFile = 1024 * limits::mebibyte;

void appendItem(std::string& record, const Item& item) {
  if (item.type < Field::Type::Text) {
    appendRaw(record, item.bits);
    return;
  }
  appendRaw(record, item.bytes.size() / (item.type == Field::Type::List ? sizeof(double) : 1));
  record += item.bytes;
  record.append((8 - (item.bytes.size() % 8)) % 8, '\0');
}

}  // namespace

bool StreamWriter::fitsExactly(std::span<const Item> items) const {
  return !header_.sparse &&
         std::equal(items.begin(), items.end(), header_.fields.begin(), header_.fields.end(),
                    [](const Item& item, const Field& field) {
                      return item.type == field.type && item.name == field.name;
                    });
}

void StreamWriter::arrange(std::span<const Item> items) {
  // Rows whose fields keep changing their names would make each file wider than the last.
  if (header_.fields.size() > limits::fields) complete(false);
  arranged_.assign(header_.fields.size(), nullptr);
  for (const Item& item : items) {
    const std::string name(item.name);
    const auto [place, isNew] = places_.try_emplace({name, item.type}, header_.fields.size());
    if (isNew) {
      complete(true);
      const auto unit = units_.find(name);
      header_.fields.push_back({name, item.type, unit == units_.end() ? "" : unit->second});
      arranged_.push_back(nullptr);
    }
    arranged_[place->second] = &item;
  }
  if (items.size() == header_.fields.size() || header_.sparse) return;
  complete(true);
  header_.sparse = true;
}

void StreamWriter::write(Nanoseconds time, std::span<const Item> items) {
  const bool fits = fitsExactly(items);
  if (!fits) arrange(items);
  if (fileBytes_ >= largestFile) complete(true);
  if (!file_) file_ = store_.beginFile(header_);

  beginFileRecord(record_, FileStep::Rows, *file_);
  appendRaw(record_, time);
  if (fits) {
    for (const Item& item : items) appendItem(record_, item);
  } else {
    std::vector<std::uint64_t> present(header_.presenceWords());
    for (std::size_t index = 0; index < arranged_.size(); ++index) {
      if (arranged_[index] == nullptr) {
        appendRaw(record_, header_.fields[index].type == Field::Type::Float ? double{NAN} : 0.0);
        continue;
      }
      appendItem(record_, *arranged_[index]);
      if (header_.sparse) present[index / 64] |= std::uint64_t{1} << (index % 64);
    }
    for (const std::uint64_t word : present) appendRaw(record_, word);
  }
  endFileRecord(record_);
  fileBytes_ += record_.size();
  store_.addRow(*file_, record_);
}

void StreamWriter::complete(bool keepsFields) {
  if (file_) store_.completeFile(*file_);
  file_.reset();
  fileBytes_ = 0;
  if (keepsFields) return;
  header_ = {.stream = header_.stream};
  places_.clear();
}

void StreamWriter::setUnit(const std::string& field, const std::string& unit) {
  if (std::exchange(units_[field], unit) == unit) return;
  complete(true);
  for (Field& known : header_.fields) {
    if (known.name == field) known.unit = unit;
  }
}

}  // namespace tactus::data
