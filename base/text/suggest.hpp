// Makes the hint "did you mean …?" for a misspelt name.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace tactus::inline base {

// Finds the candidate nearest to a misspelt name, if any is near enough to be what was meant.
class Suggester {
 public:
  explicit Suggester(std::string_view misspelt) : Suggester(misspelt, (misspelt.size() + 1) / 3) {}
  Suggester(std::string_view misspelt, std::size_t mostEdits);

  void consider(std::string_view candidate);
  [[nodiscard]] const std::string& best() const { return best_; }
  // "did you mean PREFIXbest?", or nothing.
  [[nodiscard]] std::string hint(std::string_view prefix = {}) const;

 private:
  std::string misspelt_;
  std::string best_;
  std::size_t distanceToBeat_;
};

template <typename Names>
std::string didYouMean(std::string_view misspelt, const Names& candidates) {
  Suggester suggester(misspelt);
  for (const auto& candidate : candidates) suggester.consider(candidate);
  return suggester.hint();
}

}  // namespace tactus::inline base
