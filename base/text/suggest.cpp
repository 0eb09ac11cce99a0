#include "base/text/suggest.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "base/text/strings.hpp"

namespace tactus::inline base {
namespace {

constexpr std::size_t longestName = 63;

// Insertions, deletions, replacements and swaps of neighbours count one each.
std::size_t editDistance(std::string_view a, std::string_view b) {
  using Row = std::array<std::size_t, longestName + 1>;
  std::array<Row, 3> rows{};
  std::iota(rows[0].begin(), rows[0].end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    Row& row = rows[i % 3];
    const Row& above = rows[(i + 2) % 3];
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replace = above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, replace});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], rows[(i + 1) % 3][j - 2] + 1);
      }
    }
  }
  return rows[a.size() % 3][b.size()];
}

}  // namespace

Suggester::Suggester(std::string_view misspelt, std::size_t mostEdits)
    : misspelt_(toUpper(misspelt)), distanceToBeat_(mostEdits + 1) {}

void Suggester::consider(std::string_view candidate) {
  const auto [shorter, longer] = std::minmax({candidate.size(), misspelt_.size()});
  if (longer > longestName || longer - shorter >= distanceToBeat_) return;
  const std::size_t distance = editDistance(misspelt_, toUpper(candidate));
  if (distance >= distanceToBeat_) return;
  distanceToBeat_ = distance;
  best_ = candidate;
}

std::string Suggester::hint(std::string_view prefix) const {
  return best_.empty() ? "" : fmt::format("did you mean {}{}?", prefix, best_);
}

}  // namespace tactus::inline base
