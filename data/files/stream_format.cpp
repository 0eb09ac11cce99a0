#include "data/files/stream_format.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/text/strings.hpp"
#include "base/time/dates.hpp"

namespace tactus::data {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::string_view streamFormatName = "tactus stream ";
constexpr std::string_view streamHeading = "tactus stream 1";
// Those of numbers are NumPy's.
constexpr std::array<std::string_view, 5> typeNames = {"<f8", "<i8", "<u8", "text", "list"};

// Converting a float that is out of range would be undefined.
std::int64_t decodeWhole(const Json& number) {
  if (!number.is_number_integer()) throw std::invalid_argument("a number isn't whole");
  return number.get<std::int64_t>();
}

Field decodeField(const Json& entry) {
  const auto* type =
      std::find(typeNames.begin(), typeNames.end(), entry.at("type").get<std::string>());
  if (type == typeNames.end()) throw std::invalid_argument("a field has an unknown type");
  return {entry.at("name").get<std::string>(), static_cast<Field::Type>(type - typeNames.begin()),
          entry.value("unit", "")};
}

}  // namespace

double Item::number() const {
  if (type == Field::Type::Signed) return static_cast<double>(static_cast<std::int64_t>(bits));
  if (type == Field::Type::Unsigned) return static_cast<double>(bits);
  return type == Field::Type::Float ? std::bit_cast<double>(bits) : NAN;
}

std::string encodeHeader(const StreamHeader& header) {
  Json fields = Json::array();
  const auto add = [&fields](std::string_view name, std::string_view type) -> Json& {
    return fields.emplace_back(Json::object({{"name", name}, {"type", type}}));
  };
  add(timeField, "<u8");
  for (const Field& field : header.fields) {
    Json& entry = add(field.name, typeNames[static_cast<std::size_t>(field.type)]);
    if (!field.unit.empty()) entry["unit"] = field.unit;
  }
  if (header.sparse) add("(present)", fmt::format("({},)<u8", header.presenceWords()));
  const Json description = {{"stream", header.stream}, {"run", header.run},
                            {"cycle", header.cycle},   {"writer", header.writer},
                            {"serial", header.serial}, {"sparse", header.sparse},
                            {"fields", fields}};
  std::string text = fmt::format("{}\n{}", streamHeading,
                                 description.dump(-1, ' ', false, Json::error_handler_t::replace));
  // So that the rows can be mapped into memory as words.
  text.append(7 - (text.size() % 8), ' ');
  return text + '\n';
}

StreamHeader decodeHeader(const std::string& path, std::string_view format,
                          std::string_view description) {
  if (format != streamHeading) {
    throw StorageError(path + (format.starts_with(streamFormatName)
                                   ? " was written by a later release"
                                   : " is damaged, or is no data file"));
  }
  try {
    const Json read = Json::parse(description);
    StreamHeader header{.stream = read.at("stream").get<std::string>(),
                        .run = decodeWhole(read.at("run")),
                        .cycle = decodeWhole(read.at("cycle")),
                        .writer = decodeWhole(read.at("writer")),
                        .serial = decodeWhole(read.at("serial")),
                        .sparse = read.at("sparse").get<bool>()};
    const Json& fields = read.at("fields");
    for (std::size_t index = 1; index + (header.sparse ? 1 : 0) < fields.size(); ++index)
      header.fields.push_back(decodeField(fields.at(index)));
    return header;
  } catch (const std::exception&) {
    throw StorageError(fmt::format("the header of {} is damaged", path));
  }
}

std::string fileNameOf(const StreamHeader& header) {
  std::string name = header.stream.substr(0, 100);
  std::replace_if(name.begin(), name.end(), [](char c) { return !isWordCharacter(c); }, '_');
  if (header.run != 0)
    return fmt::format("{}-r{:06}-c{:06}-{:06}.dat", name, header.run, header.cycle, header.serial);
  return fmt::format("{}-{}-{:06}.dat", name,
                     formatDate(header.writer / microsecond, "%Y%m%dT%H%M%S.%fZ", Zone::Utc),
                     header.serial);
}

}  // namespace tactus::data
