#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/binary/bytes.hpp"
#include "base/diagnostics/diagnostic.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "base/time/dates.hpp"
#include "tools/stored/chart.hpp"
#include "tools/stored/selection.hpp"

namespace tactus::tools {
namespace {

// `along` is ignored over time.
using Take =
    std::function<void(const std::string& label, Nanoseconds time, double along, double y)>;
using Source = std::function<void(const Take&)>;

std::string labelOf(std::string_view name, std::string_view unit) {
  return unit.empty() ? std::string(name) : fmt::format("{} ({})", name, unit);
}

std::string timeAxis(Chart& chart, Nanoseconds first) {
  constexpr std::array<std::pair<double, const char*>, 4> units = {
      {{86400, "days"}, {3600, "hours"}, {60, "minutes"}, {1, "seconds"}}};
  const double span = chart.largestX() - chart.smallestX();
  const auto* unit = std::find_if(units.begin(), units.end() - 1,
                                  [span](const auto& one) { return span >= 5 * one.first; });
  chart.rescaleX(chart.smallestX(), unit->first);
  const auto start = (first / microsecond) + std::llround(chart.smallestX() * 1e6);
  return fmt::format("{} since {}", unit->second,
                     formatDate(start, "%Y-%m-%d %H:%M:%S.%f %Z", Zone::Local));
}

// Over time if there is no `xLabel`.
std::string render(const Source& source, const std::string& title, const std::string& xLabel) {
  Chart chart(xLabel.empty());
  std::map<std::string, std::size_t> panels;
  std::optional<Nanoseconds> first;
  const auto xOf = [&](Nanoseconds time, double along) {
    if (!first) first = time;
    return xLabel.empty() ? toSeconds((time / 2) - (*first / 2)) * 2 : along;
  };
  source([&](const std::string& label, Nanoseconds time, double along, double y) {
    const auto [panel, isNew] = panels.try_emplace(label, panels.size());
    if (panels.size() > Chart::mostPanels) {
      throw InputError(
          {}, fmt::format("there is more to draw than the limit of {} panels", Chart::mostPanels),
          "choose fields with --y, or fewer points");
    }
    if (isNew) chart.addPanel(label);
    chart.measure(panel->second, xOf(time, along), y);
  });
  if (chart.isEmpty()) throw InputError({}, "there are no numbers to draw in that selection");
  const std::string axis = xLabel.empty() ? timeAxis(chart, *first) : xLabel;
  source([&](const std::string& label, Nanoseconds time, double along, double y) {
    // A run that goes on may have added more.
    const double x = xOf(time, along);
    if (panels.contains(label) && !(x > chart.largestX())) chart.draw(panels[label], x, y);
  });
  return chart.svg(title, axis);
}

const data::Field& fieldNamed(const std::vector<data::StreamFile>& files, const std::string& name) {
  Suggester suggester(name, name.size() + 20);
  for (const data::StreamFile& file : files) {
    for (const data::Field& field : file.header.fields) {
      if (field.name == name && field.type != data::Field::Type::Text) return field;
      if (field.name != name) suggester.consider(field.name);
    }
  }
  throw InputError({}, fmt::format("the stream has no field {} with numbers", name),
                   suggester.hint());
}

// A waveform or a histogram.
std::string drawLastList(Selection& selection, const std::vector<data::StreamFile>& files,
                         const data::Field& field, const std::string& title) {
  std::string last;
  for (const data::StreamFile& file : files) {
    selection.forEachRow(file, [&](const data::StreamReader& row) {
      for (std::size_t index = 0; index < row.items().size(); ++index) {
        const data::Item& item = row.items()[index];
        if (item.name == field.name && item.type == field.type && row.has(index)) last = item.bytes;
      }
    });
  }
  const auto source = [&, label = labelOf(field.name, field.unit)](const Take& take) {
    double index = 0;
    for (std::string_view rest = last; !rest.empty();)
      take(label, 0, index++, takeRaw<double>(rest));
  };
  return render(source, title + ", last row", "index");
}

void takeFile(Selection& selection, const data::StreamFile& file, const PlotArguments& plot,
              const Take& take) {
  const std::vector<data::Field>& fields = file.header.fields;
  std::vector<std::pair<std::size_t, std::string>> drawn;
  std::optional<std::size_t> along;
  const bool namesStream = selection.arguments.stream.find('*') != std::string::npos;
  for (std::size_t index = 0; index < fields.size(); ++index) {
    const data::Field& field = fields[index];
    if (!field.isFixed()) continue;
    if (field.name == plot.x) along = index;
    if (plot.y.empty() ? field.name != plot.x
                       : std::count(plot.y.begin(), plot.y.end(), field.name) > 0)
      drawn.emplace_back(
          index, (namesStream ? file.header.stream + ": " : "") + labelOf(field.name, field.unit));
  }
  selection.forEachRow(file, [&](const data::StreamReader& row) {
    const double x = along && row.has(*along) ? row.items()[*along].number() : NAN;
    for (const auto& [index, label] : drawn) {
      if (row.has(index))
        take(label, static_cast<Nanoseconds>(row.time()), x, row.items()[index].number());
    }
  });
}

std::string drawStream(Selection& selection, const PlotArguments& plot, const std::string& title) {
  const std::vector<data::StreamFile> files = selection.streamFiles();
  for (const std::string& name : plot.y) {
    const data::Field& field = fieldNamed(files, name);
    if (field.isFixed()) continue;
    if (plot.y.size() > 1 || !plot.x.empty())
      throw InputError({}, fmt::format("{} is a list, and is drawn alone", name));
    return drawLastList(selection, files, field, title);
  }
  const auto source = [&](const Take& take) {
    for (const data::StreamFile& file : files) takeFile(selection, file, plot, take);
  };
  return render(source, title,
                plot.x.empty() ? "" : labelOf(plot.x, fieldNamed(files, plot.x).unit));
}

std::string drawPoints(Selection& selection, const std::string& title) {
  const auto source = [&selection](const Take& take) {
    for (data::Query sample = selection.samples(); sample.next();) {
      const data::Cell value = sample.cell(2);
      if (!std::holds_alternative<double>(value)) continue;
      const bool isUsable = sample.whole(4) <= static_cast<std::int64_t>(data::Quality::Uncertain);
      take(labelOf(sample.text(1), sample.text(3)), sample.whole(0), 0,
           isUsable ? std::get<double>(value) : NAN);
    }
  };
  return render(source, title, "");
}

}  // namespace

int plotCommand(const StoredArguments& arguments, const PlotArguments& plot) {
  return withSelection(arguments, [&](Selection& selection) {
    const std::string title = arguments.stream + arguments.points +
                              (arguments.runs.empty() ? "" : ", run " + arguments.runs);
    selection.write(arguments.stream.empty() ? drawPoints(selection, title)
                                             : drawStream(selection, plot, title));
  });
}

}  // namespace tactus::tools
