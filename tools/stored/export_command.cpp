#include <algorithm>
#include <map>

#include "base/text/strings.hpp"
#include "tools/stored/selection.hpp"
#include "tools/stored/table_writer.hpp"

namespace tactus::tools {
namespace {

bool wantsJson(const StoredArguments& arguments) {
  if (arguments.format.empty()) return arguments.output.ends_with(".jsonl");
  return arguments.format != "csv";
}

// A null item is a field that the row lacks.
void addItems(const std::vector<const data::Item*>& row, TableWriter& table) {
  for (const data::Item* item : row) {
    if (item != nullptr) {
      table.add(*item);
    } else {
      table.skip();
    }
  }
}

void exportStreams(Selection& selection) {
  const std::vector<data::StreamFile> files = selection.streamFiles();
  std::vector<std::string> columns = {std::string(data::timeField)};
  std::map<std::string, std::size_t> places;
  for (const data::StreamFile& file : files) {
    for (const data::Field& field : file.header.fields) {
      if (places.try_emplace(field.name, places.size()).second) columns.push_back(field.name);
    }
  }
  // With a pattern, each row says where it is from.
  const bool namesStream = selection.arguments.stream.find('*') != std::string::npos;
  if (namesStream) columns.emplace_back(places.contains("stream") ? "(stream)" : "stream");
  TableWriter table(wantsJson(selection.arguments), columns);
  selection.write(table.heading());

  bool isEmpty = true;
  for (const data::StreamFile& file : files) {
    std::vector<std::size_t> placeOf;
    placeOf.reserve(file.header.fields.size());
    for (const data::Field& field : file.header.fields) placeOf.push_back(places[field.name]);
    std::vector<const data::Item*> row;
    selection.forEachRow(file, [&](const data::StreamReader& reader) {
      row.assign(places.size(), nullptr);
      for (std::size_t index = 0; index < placeOf.size(); ++index) {
        if (reader.has(index)) row[placeOf[index]] = &reader.items()[index];
      }
      table.add(data::Item{.type = data::Field::Type::Unsigned, .bits = reader.time()});
      addItems(row, table);
      if (namesStream) table.add(data::Cell(file.header.stream));
      selection.write(table.endRow());
      isEmpty = false;
    });
  }
  if (isEmpty) selection.noteNothingFound("row of " + selection.arguments.stream);
}

void exportPoints(Selection& selection) {
  data::Query sample = selection.samples();
  TableWriter table(wantsJson(selection.arguments),
                    {std::string(data::timeField), "point", "value", "unit", "quality"});
  selection.write(table.heading());
  bool isEmpty = true;
  while (sample.next()) {
    for (int column = 0; column < 3; ++column) table.add(sample.cell(column));
    if (sample.text(3).empty()) {
      table.skip();
    } else {
      table.add(sample.cell(3));
    }
    table.add(data::Cell(data::qualityNames[std::clamp<std::int64_t>(
        sample.whole(4), 0, data::qualityNames.size() - 1)]));
    selection.write(table.endRow());
    isEmpty = false;
  }
  if (isEmpty) selection.noteNothingFound("value of " + selection.arguments.points);
}

}  // namespace

void exportSelection(Selection& selection) {
  if (selection.arguments.stream.empty()) {
    exportPoints(selection);
  } else {
    exportStreams(selection);
  }
}

int exportCommand(const StoredArguments& arguments) {
  return withSelection(arguments, exportSelection);
}

}  // namespace tactus::tools
