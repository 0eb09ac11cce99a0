#include "compiler/verify/symbolic/solver.hpp"

#include <fmt/core.h>

#include <stdexcept>

#include "base/system/installation.hpp"
#include "base/text/strings.hpp"

namespace tactus::compiler::verify {
namespace {

// In Z3's own units of work, which unlike time give the same answers on any computer.
constexpr long effort = 50'000'000;

std::string run(const std::string& script) {
  static const auto evaluate =
      reinterpret_cast<const char* (*)(const char*)>(moduleFunction("z3", "tactusEvaluate"));
  std::string answer = evaluate(script.c_str());
  if (answer.find("(error") != std::string::npos)
    throw std::runtime_error("the solver refused a question: " + abbreviate(answer, 300));
  return answer;
}

// From ((name value) (name (- 1)) …).
Solver::Values valuesIn(std::string_view text) {
  Solver::Values values;
  std::size_t depth = 0;
  std::size_t start = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '(' && ++depth == 2) start = at + 1;
    if (text[at] != ')' || depth-- != 2) continue;
    const std::string_view pair = text.substr(start, at - start);
    values.emplace(pair.substr(0, wordLength(pair)), trim(pair.substr(wordLength(pair))));
  }
  return values;
}

}  // namespace

void Solver::load(const Formulas& formulas) {
  current_ = &*problems_.try_emplace(formulas.text()).first;
}

std::optional<Solver::Values> Solver::find(const std::string& fact,
                                           const std::vector<Term>& wanted) {
  const std::string question = fmt::format("(push)(assert {})(check-sat)", fact);
  const std::string request = fmt::format("(get-value (true {}))", join(wanted, " "));
  const auto [entry, isNew] = current_->second.try_emplace(question + request);
  std::string& answer = entry->second;
  if (isNew) {
    if (inSolver_ != current_)
      run(fmt::format("{}(push){}", inSolver_ != nullptr ? "(pop)" : "(reset)", current_->first));
    inSolver_ = current_;
    answer = run(fmt::format("(set-option :rlimit {}){}", effort, question));
    answer += run("(set-option :rlimit 0)" + (answer.starts_with("sat") ? request : "") + "(pop)");
  }
  gaveUp_ = gaveUp_ || answer.starts_with("unknown");
  return answer.starts_with("sat") ? std::optional(valuesIn(answer)) : std::nullopt;
}

// One case usually settles many goals.
std::set<Term> Solver::possible(const std::vector<Term>& goals) {
  std::set<Term> found = {yes};
  std::set<Term> open(goals.begin(), goals.end());
  open.erase(yes);
  open.erase(no);
  while (!open.empty()) {
    const std::vector<Term> rest(open.begin(), open.end());
    const auto values = find(fmt::format("(or false {})", join(rest, " ")), rest);
    if (!values) break;
    for (const Term& goal : rest) {
      if (values->at(goal) == yes) found.insert(open.extract(goal));
    }
  }
  if (gaveUp_) found.merge(open);
  return found;
}

}  // namespace tactus::compiler::verify
