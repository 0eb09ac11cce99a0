// Series of numbers as SVG: a panel for each, over one x axis.
#pragma once

#include <cmath>
#include <deque>
#include <functional>
#include <set>
#include <string>

namespace tactus::tools {

// All samples are given twice: to measure(), and then to draw(). So none needs to be kept.
class Chart {
 public:
  static constexpr std::size_t mostPanels = 16;

  // Unless it `isOrdered`, x goes back and forth, and many samples are drawn as dots alone.
  explicit Chart(bool isOrdered) : isOrdered_(isOrdered) {}

  void addPanel(std::string label) { panels_.emplace_back().label = std::move(label); }
  void measure(std::size_t panel, double x, double y);
  [[nodiscard]] bool isEmpty() const { return x_.low > x_.high; }
  [[nodiscard]] double largestX() const { return x_.high; }
  [[nodiscard]] double smallestX() const { return x_.low; }
  // Shows (x - origin) / unit.
  void rescaleX(double origin, double unit);
  void draw(std::size_t panel, double x, double y);
  std::string svg(const std::string& title, const std::string& xLabel);

 private:
  struct Range {
    void include(double value);
    // From 0 to 1, with a margin.
    [[nodiscard]] double share(double value) const;

    double low = HUGE_VAL;
    double high = -HUGE_VAL;
  };
  // The samples that fall on one column of pixels. Its extremes are drawn, so no spike is lost.
  struct Column {
    double x = NAN;
    double first = 0;
    double last = 0;
    Range extent;
  };
  struct Panel {
    std::string label;
    Range y;
    std::size_t samples = 0;
    Column column;
    bool penIsDown = false;
    std::string line;
    std::set<std::pair<int, int>> dots;
  };

  static void endColumn(Panel& panel);
  std::string drawPanel(Panel& panel, bool isLast) const;

  bool isOrdered_;
  Range x_;
  double origin_ = 0;
  double unit_ = 1;
  std::deque<Panel> panels_;
};

}  // namespace tactus::tools
