#include "base/diagnostics/diagnostics.hpp"

#include <algorithm>

#include "base/limits.hpp"

namespace tactus::inline base {

Diagnostics::Builder& Diagnostics::Builder::hint(std::string text) {
  diagnostic_.hint = std::move(text);
  return *this;
}

Diagnostics::Builder& Diagnostics::Builder::note(Span span, std::string message) {
  diagnostic_.notes.push_back({sources_.place(span), std::move(message)});
  return *this;
}

bool Diagnostics::full() const { return errors_ > limits::reportedErrors; }

Diagnostics::Builder Diagnostics::add(Severity severity, Span span, std::string message) {
  if (++(severity == Severity::Error ? errors_ : warnings_) > limits::reportedErrors) {
    discarded_ = {};
    return {sources_, discarded_};
  }
  found_.emplace_back(span, Diagnostic{severity, sources_.place(span), std::move(message)});
  return {sources_, found_.back().second};
}

void Diagnostics::add(Span span, const Diagnostic& made) {
  const std::size_t before = found_.size();
  add(made.severity, span, {});
  if (found_.size() > before) found_.back().second = made;
}

void Diagnostics::add(const InputError& error, Span otherwise) {
  add(Severity::Error, otherwise, error.what()).hint(error.diagnostic.hint);
  if (!full() && !error.diagnostic.place.file.empty())
    found_.back().second.place = error.diagnostic.place;
}

std::vector<Diagnostic> Diagnostics::take() {
  std::stable_sort(found_.begin(), found_.end(),
                   [](const auto& a, const auto& b) { return a.first.begin < b.first.begin; });
  // A file that several domains include is checked for each.
  const auto repeats = [](const auto& a, const auto& b) {
    return a.first == b.first && a.second.message == b.second.message;
  };
  found_.erase(std::unique(found_.begin(), found_.end(), repeats), found_.end());
  std::vector<Diagnostic> sorted;
  sorted.reserve(found_.size() + 1);
  for (auto& [span, diagnostic] : found_) sorted.push_back(std::move(diagnostic));
  if (full() || warnings_ > limits::reportedErrors) {
    sorted.push_back(
        {.severity = Severity::Note,
         .message = fmt::format("only the first {} {} are shown", limits::reportedErrors,
                                full() ? "errors" : "warnings")});
  }
  found_.clear();
  return sorted;
}

}  // namespace tactus::inline base
