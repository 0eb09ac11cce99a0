// From the solver's counts back to objects with names.
#include <fmt/core.h>

#include <algorithm>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "compiler/verify/symbolic/surroundings.hpp"

namespace tactus::compiler::verify {
namespace {

// 3, 2.5, (- 3), (/ 1.0 3.0) or (- (/ 1.0 3.0)).
double numberIn(std::string_view text) {
  std::vector<double> parts;
  for (const std::string_view word : split(text, " ")) {
    if (const auto number = parseDecimal(word.substr(0, word.find(')')))) parts.push_back(*number);
  }
  parts.resize(2, 1);
  return (text.starts_with("(-") ? -parts[0] : parts[0]) / parts[1];
}

std::string nameOf(Index toggle, const vm::fsm::Model& model) {
  if (toggle == Subject::counted) return "the children that count";
  return toggle == Subject::commanded ? "the children that get commands" : model.sets[toggle].name;
}

}  // namespace

std::vector<Term> Surroundings::unknowns() const {
  std::vector<Term> all;
  for (const Group& group : groups_) {
    for (const Group::Cell& cell : group.cells) all.push_back(cell.count);
  }
  for (const auto& [which, unknown] : parameters_) all.push_back(unknown);
  return all;
}

void Surroundings::describe(const Group& group, const Solver::Values& values,
                            std::vector<Step>& steps) const {
  std::vector<std::size_t> counts;
  std::size_t left = group.objects.size();
  for (const Group::Cell& cell : group.cells)
    left -= counts.emplace_back(static_cast<std::size_t>(numberIn(values.at(cell.count))));
  *std::max_element(counts.begin(), counts.end()) += left;
  auto next = group.objects.begin();
  for (std::size_t index = 0; index < counts.size(); ++index) {
    const Group::Cell& cell = group.cells[index];
    Step step{.what = layout_.model.symbols[cell.state->name], .withLast = true};
    while (step.objects.size() < counts[index]) step.objects.push_back(layout_.nameOf(*next++));
    if (step.objects.empty()) continue;
    steps.push_back(step);
    for (std::size_t bit = 0; bit < group.toggles.size(); ++bit) {
      const Index toggle = group.toggles[bit];
      const bool isThere = ((cell.present >> bit) & 1) != 0;
      const bool wasThere =
          ((group.usuallyPresent >> bit) & 1) != 0 &&
          (toggle >= Subject::commanded || !layout_.model.sets[toggle].members.empty());
      if (isThere == wasThere) continue;
      step.kind = isThere ? Step::Kind::Join : Step::Kind::Leave;
      step.what = nameOf(toggle, layout_.model);
      steps.push_back(step);
    }
  }
}

std::vector<Step> Surroundings::caseOf(const Solver::Values& values) const {
  std::vector<Step> steps;
  for (const Group& group : groups_) describe(group, values, steps);
  for (const auto& [which, unknown] : parameters_) {
    const vm::fsm::Parameter& declared = layout_.typeOf(which.first).parameters[which.second];
    const double number = numberIn(values.at(unknown));
    std::string value = formatNumber(number);
    if (declared.type == vm::fsm::Type::String) {
      const bool isKnown = number >= 0 && number < static_cast<double>(texts_.size());
      value = quote(isKnown ? texts_[static_cast<std::size_t>(number)]
                            : fmt::format("other{}", number));
    }
    steps.push_back({Step::Kind::Value,
                     {layout_.nameOf(which.first)},
                     layout_.model.symbols[declared.name],
                     value,
                     true});
  }
  return steps;
}

}  // namespace tactus::compiler::verify
