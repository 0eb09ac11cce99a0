#include <map>
#include <set>

#include "compiler/seq/checks/passes.hpp"

namespace tactus::compiler::seq {
namespace {

using Kind = Statement::Kind;
using Counters = std::map<std::string_view, Span>;

const Expression* globalCounterOf(const Statement& loop) {
  if (loop.broken || (loop.kind != Kind::For && loop.kind != Kind::ForEach)) return nullptr;
  const Expression& counter = loop.operands[0];
  return counter.kind == Expression::Kind::Variable && counter.binding == Expression::global
             ? &counter
             : nullptr;
}

class LoopChecker {
 public:
  LoopChecker(const Script& script, Diagnostics& out) : script_(script), out_(out) {}

  // The global counters of the loops that these statements run, those of callees included.
  Counters check(const std::vector<Statement>& statements) {
    Counters all;
    for (const Statement& statement : statements) {
      if (statement.kind == Kind::Function) continue;
      Counters inner =
          statement.kind == Kind::Parallel ? checkBranches(statement) : check(statement.body);
      if (statement.isHook()) continue;
      if (statement.kind != Kind::Parallel) inner.merge(check(statement.clauses));
      if (const Expression* counter = globalCounterOf(statement)) {
        warnOfClash(inner, counter->text, counter->span,
                    "while this loop is still counting with it");
        inner.emplace(counter->text, counter->span);
      }
      all.merge(inner);
      forEachExpression(statement.operands, [&](const Expression& call) {
        if (call.kind != Expression::Kind::Call || call.binding >= script_.routines.size()) return;
        const Counters& called = countersOf(call.binding);
        all.insert(called.begin(), called.end());
      });
    }
    return all;
  }

  const Counters& countersOf(std::uint32_t function) {
    // Recursion finds the entry already there. Very long chains of calls are left unexplored.
    constexpr std::size_t deepestCall = 16;
    const auto [entry, isNew] = byFunction_.try_emplace(function);
    if (!isNew || depth_ == deepestCall) return entry->second;
    ++depth_;
    entry->second = check(script_.routines[function].definition->body);
    --depth_;
    return entry->second;
  }

 private:
  Counters checkBranches(const Statement& parallel) {
    Counters all;
    for (const Statement& branch : parallel.clauses) {
      Counters own = check(branch.body);
      for (const auto& [name, span] : all)
        warnOfClash(own, name, span, "while this loop counts with it in another branch");
      all.merge(own);
    }
    return all;
  }

  void warnOfClash(const Counters& others, std::string_view name, Span span, const char* when) {
    const auto other = others.find(name);
    if (other == others.end() || !warned_.insert(other->second.begin).second) return;
    out_.warning(other->second, "this loop overwrites the global variable {}", name)
        .hint(fmt::format("use another name, or declare it in the function or branch: LOCAL {} = 0",
                          name))
        .note(span, when);
  }

  const Script& script_;
  Diagnostics& out_;
  std::map<std::uint32_t, Counters> byFunction_;
  std::set<std::uint32_t> warned_;
  std::size_t depth_ = 0;
};

}  // namespace

void checkLoopVariables(const Script& script, Diagnostics& out) {
  LoopChecker(script, out).check(script.main);
}

}  // namespace tactus::compiler::seq
