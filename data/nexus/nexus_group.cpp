#include "data/nexus/nexus_group.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/binary/bytes.hpp"
#include "base/text/strings.hpp"

namespace tactus::data {
namespace {

using Type = Hdf5File::Type;

constexpr std::size_t bufferBytes = std::size_t{64} << 10;

// HDF5 would end the text there.
std::string withoutNul(std::string_view text) {
  return replaceAll(text, std::string_view("\0", 1), "␀");
}

}  // namespace

NexusColumn::NexusColumn(Hdf5File& file, std::string path, Type type, std::size_t rows,
                         std::size_t width)
    : file_(file), path_(std::move(path)), type_(type), rows_(rows), width_(width) {
  file_.array(path_, type, rows, width);
}

void NexusColumn::attribute(const char* name, std::string_view text) {
  if (!text.empty()) file_.attribute(path_, name, withoutNul(text));
}

void NexusColumn::addBits(std::uint64_t bits) {
  appendRaw(words_, bits);
  endRow();
}

void NexusColumn::addNumber(double number) { addBits(std::bit_cast<std::uint64_t>(number)); }

void NexusColumn::addBytes(std::string_view bytes) {
  if (type_ == Type::Text) {
    appendRaw(words_,
              std::bit_cast<std::uintptr_t>(pieces_.emplace_back(withoutNul(bytes)).c_str()));
  } else if (type_ == Type::Ragged) {
    appendRaw(words_,
              Hdf5File::Ragged{bytes.size() / sizeof(double), pieces_.emplace_back(bytes).data()});
  } else {
    words_ += bytes;
  }
  pieceBytes_ += bytes.size();
  endRow();
}

void NexusColumn::addBlank() {
  if (type_ == Type::Text || type_ == Type::Ragged) {
    addBytes({});
    return;
  }
  for (std::size_t count = std::max<std::size_t>(width_, 1); count > 0; --count)
    appendRaw(words_, type_ == Type::Float ? double{NAN} : 0.0);
  endRow();
}

void NexusColumn::endRow() {
  ++added_;
  if (added_ < rows_ && words_.size() + pieceBytes_ < bufferBytes) return;
  file_.write(path_, written_, added_ - written_, words_.data());
  written_ = added_;
  words_.clear();
  pieces_.clear();
  pieceBytes_ = 0;
}

void NexusGroup::attribute(const char* name, std::string_view text) {
  file_.attribute(path_.empty() ? "/" : path_, name, withoutNul(text));
}

void NexusGroup::markPlot(const std::vector<std::string>& signals, std::size_t rank,
                          const std::string& axis) {
  attribute("signal", signals[0]);
  if (signals.size() > 1)
    file_.listAttribute(path_, "auxiliary_signals", {signals.begin() + 1, signals.end()});
  // One for each dimension, with a dot for one that has no axis.
  std::vector<std::string> axes(rank, ".");
  axes[0] = axis;
  file_.listAttribute(path_, "axes", axes);
  file_.wholeAttribute(path_, (axis + "_indices").c_str(), 0);
}

std::string NexusGroup::pathFor(std::string_view name) {
  std::string plain(name);
  std::replace_if(plain.begin(), plain.end(), [](char c) { return !isWordCharacter(c); }, '_');
  if (plain.empty() || isDigit(plain[0])) plain = fmt::format("_{}", plain);
  std::string unique = plain;
  for (int count = 2; !names_.insert(unique).second; ++count)
    unique = fmt::format("{}_{}", plain, count);
  return path_ + "/" + unique;
}

void NexusGroup::keepOriginal(const std::string& path, std::string_view name) {
  if (std::string_view(path).substr(path_.size() + 1) != name)
    file_.attribute(path, "long_name", withoutNul(name));
}

NexusGroup NexusGroup::group(std::string_view name, const char* nexusClass) {
  const std::string path = pathFor(name);
  file_.group(path);
  file_.attribute(path, "NX_class", nexusClass);
  keepOriginal(path, name);
  return {file_, path};
}

void NexusGroup::value(std::string_view name, const Cell& cell, std::string_view unit) {
  const std::string path = pathFor(name);
  if (const auto* text = std::get_if<std::string_view>(&cell)) {
    const std::string clean = withoutNul(*text);
    const char* characters = clean.c_str();
    file_.scalar(path, Type::Text, static_cast<const void*>(&characters));
  } else if (const auto* number = std::get_if<double>(&cell)) {
    file_.scalar(path, Type::Float, number);
  } else {
    file_.scalar(path, Type::Signed, &std::get<std::int64_t>(cell));
  }
  keepOriginal(path, name);
  if (!unit.empty()) file_.attribute(path, "units", withoutNul(unit));
}

NexusColumn NexusGroup::column(std::string_view name, Type type, std::size_t rows,
                               std::size_t width) {
  const std::string path = pathFor(name);
  NexusColumn made(file_, path, type, rows, width);
  keepOriginal(path, name);
  return made;
}

}  // namespace tactus::data
