#include "tools/stored/chart.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include <utility>
#include "base/text/strings.hpp"
#include "base/text/utf8.hpp"

namespace tactus::tools {
namespace {

constexpr double plotWidth = 780;
constexpr double plotHeight = 200;
constexpr double left = 100;
constexpr double gap = 34;
constexpr std::size_t mostWithDots = 200;
constexpr std::size_t mostJoined = 2000;

std::string escaped(std::string_view text) {
  std::string clean(text);
  const bool isUtf8 = utf8::isValid(text);
  std::replace_if(
      clean.begin(), clean.end(),
      [isUtf8](unsigned char c) { return c < ' ' || (c > '~' && !isUtf8); }, '?');
  return replaceAll(replaceAll(replaceAll(clean, "&", "&amp;"), "<", "&lt;"), ">", "&gt;");
}

// At multiples of 1, 2 or 5 times a power of ten, each with the digits that tell it from the next.
std::vector<std::pair<double, std::string>> ticksOf(double low, double high, double wanted) {
  const double rough = (high / wanted) - (low / wanted);
  const double size = std::max(std::abs(low), std::abs(high));
  if (!(rough > size * 1e-15) || !std::isnormal(rough)) return {{low, fmt::format("{}", low)}};
  const double power = std::pow(10, std::floor(std::log10(rough)));
  const double step = power * (rough > 5 * power ? 10 : (rough > 2 * power ? 5 : 2));
  const int digits = std::clamp(static_cast<int>(std::log10(size / power)) + 2, 6, 17);
  const double first = std::ceil((low / step) - 1e-9);
  std::vector<std::pair<double, std::string>> ticks;
  for (int count = 0; count <= 2 * wanted && (first + count) * step <= high + (step * 1e-9);
       ++count) {
    const double value = ((first + count) * step) + 0.0;
    ticks.emplace_back(value, fmt::format("{:.{}g}", value, digits));
  }
  return ticks;
}

}  // namespace

void Chart::Range::include(double value) {
  low = std::min(low, value);
  high = std::max(high, value);
}

// Halved, because the difference of two doubles may not be one.
double Chart::Range::share(double value) const {
  const double span = (high / 2) - (low / 2);
  return span > 0 ? 0.03 + (0.94 * std::clamp(((value / 2) - (low / 2)) / span, 0.0, 1.0)) : 0.5;
}

void Chart::measure(std::size_t panel, double x, double y) {
  if (!std::isfinite(x) || !std::isfinite(y)) return;
  x_.include(x);
  panels_[panel].y.include(y);
  ++panels_[panel].samples;
}

void Chart::rescaleX(double origin, double unit) {
  origin_ = origin;
  unit_ = unit;
}

void Chart::draw(std::size_t panel, double x, double y) {
  Panel& own = panels_[panel];
  if (!std::isfinite(x) || !std::isfinite(y)) {
    endColumn(own);
    own.penIsDown = false;
    return;
  }
  const double across = std::round(x_.share(x) * plotWidth);
  const double down = (1 - own.y.share(y)) * plotHeight;
  if (!isOrdered_ || own.samples <= mostWithDots) own.dots.emplace(across, std::lround(down));
  if (!isOrdered_ && own.samples > mostJoined) return;
  if (across != own.column.x) {
    endColumn(own);
    own.column = {across, down};
  }
  own.column.last = down;
  own.column.extent.include(down);
}

void Chart::endColumn(Panel& panel) {
  const Column column = std::exchange(panel.column, {});
  if (std::isnan(column.x)) return;
  // A step of no length makes a lone sample between gaps show.
  panel.line += fmt::format(
      fmt::runtime(std::exchange(panel.penIsDown, true) ? "L{} {:.1f}" : "M{} {:.1f}h0"), column.x,
      column.first);
  if (column.extent.high > column.extent.low)
    panel.line +=
        fmt::format("V{:.1f}V{:.1f}V{:.1f}", column.extent.low, column.extent.high, column.last);
}

std::string Chart::drawPanel(Panel& panel, bool isLast) const {
  endColumn(panel);
  std::string text =
      fmt::format("<text y='-7' font-weight='bold'>{}</text>\n", escaped(panel.label));
  for (const auto& [value, label] :
       ticksOf((x_.low - origin_) / unit_, (x_.high - origin_) / unit_, 8)) {
    const double across = x_.share((value * unit_) + origin_) * plotWidth;
    text += fmt::format("<path class='grid' d='M{:.1f} 0v{}'/>", across, plotHeight);
    if (isLast)
      text += fmt::format("<text x='{:.1f}' y='{}' text-anchor='middle'>{}</text>\n", across,
                          plotHeight + 18, label);
  }
  if (panel.samples > 0) {
    for (const auto& [value, label] : ticksOf(panel.y.low, panel.y.high, 6)) {
      const double down = (1 - panel.y.share(value)) * plotHeight;
      text += fmt::format(
          "<path class='grid' d='M0 {0:.1f}h{1}'/><text x='-7' y='{0:.1f}' dy='4' "
          "text-anchor='end'>{2}</text>\n",
          down, plotWidth, label);
    }
  }
  text += fmt::format(
      "<rect width='{}' height='{}' fill='none' stroke='#555'/>\n<path class='line' "
      "d='{}'/>\n<path class='dots' d='",
      plotWidth, plotHeight, panel.line);
  for (const auto& [across, down] : panel.dots) text += fmt::format("M{} {}h0", across, down);
  return text + "'/>\n";
}

std::string Chart::svg(const std::string& title, const std::string& xLabel) {
  const double height = 80 + (static_cast<double>(panels_.size()) * (plotHeight + gap));
  std::string text = fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' viewBox='0 0 {0} {1}' "
      "font-family='sans-serif' font-size='12'>\n"
      "<title>{2}</title>\n<style>path {{ fill: none; stroke: #0b5cad; stroke-linecap: round; "
      "stroke-linejoin: round }} "
      ".grid {{ stroke: #ddd }} .line {{ stroke-width: 1.3 }} .dots {{ stroke-width: 5 }}</style>\n"
      "<rect width='100%' height='100%' fill='white'/>\n<text x='{3}' y='24' "
      "font-size='16'>{2}</text>\n",
      left + plotWidth + 30, height, escaped(title), left);
  double top = 24 + gap;
  for (Panel& panel : panels_) {
    text += fmt::format("<g transform='translate({} {})'>\n{}</g>\n", left, top,
                        drawPanel(panel, &panel == &panels_.back()));
    top += plotHeight + gap;
  }
  return text + fmt::format("<text x='{}' y='{}' text-anchor='middle'>{}</text>\n</svg>\n",
                            left + (plotWidth / 2), height - 14, escaped(xLabel));
}

}  // namespace tactus::tools
