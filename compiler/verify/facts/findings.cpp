#include "compiler/verify/facts/findings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "base/text/strings.hpp"

namespace tactus::compiler::verify {
namespace {

std::string describe(const Step& step) {
  const std::string who = someOf(step.objects);
  const bool isOne = step.objects.size() == 1;
  switch (step.kind) {
    case Step::Kind::Command:
      return fmt::format("{} {} the command {}", who, isOne ? "gets" : "get", step.what);
    case Step::Kind::Wait:
      return fmt::format("{} s pass", step.value);
    case Step::Kind::Value:
      return fmt::format("{}.{} is {}", who, step.what, step.value);
    case Step::Kind::Join:
      return fmt::format("{} {} among {}", who, isOne ? "is" : "are", step.what);
    case Step::Kind::Leave:
      return fmt::format("{} {} among {}", who, isOne ? "isn't" : "aren't", step.what);
    default:
      return fmt::format("{} {} in {}", who, isOne ? "is" : "are", step.what);
  }
}

}  // namespace

std::string someOf(const std::vector<std::string>& names) {
  if (names.size() > 3)
    return fmt::format("{}, {} and {} more", names[0], names[1], names.size() - 2);
  if (names.size() < 2) return names.empty() ? "" : names[0];
  return join({names.begin(), names.end() - 1}, ", ") + " and " + names.back();
}

void Findings::warn(Span span, std::string message, std::string hint, std::vector<Note> notes) {
  found_.push_back(
      {{Severity::Warning, place(span), std::move(message), std::move(hint), std::move(notes)}});
}

void Findings::admit(Span span, std::string message) {
  found_.push_back({{Severity::Note, place(span), std::move(message)}});
}

void Findings::add(Diagnostic diagnostic, std::vector<Step> steps) {
  Lines lines = {{diagnostic.place.file, diagnostic.place.line}};
  for (const Note& note : diagnostic.notes) lines.emplace(note.place.file, note.place.line);
  if (seen_.contains({Severity::Error, lines}) || !seen_.emplace(diagnostic.severity, lines).second)
    return;
  std::vector<Note> notes;
  for (const Step& step : steps) {
    const char* lead = step.withLast ? "and" : "then";
    notes.push_back({{}, fmt::format("{} {}", notes.empty() ? "if" : lead, describe(step))});
  }
  diagnostic.notes.insert(diagnostic.notes.begin(), notes.begin(), notes.end());
  found_.push_back({std::move(diagnostic), std::move(steps)});
}

std::vector<Finding> Findings::take() {
  const auto key = [](const Finding& one) {
    const Diagnostic& said = one.diagnostic;
    return std::tie(said.place.file, said.place.line, said.message);
  };
  std::stable_sort(found_.begin(), found_.end(),
                   [&key](const Finding& a, const Finding& b) { return key(a) < key(b); });
  // A file that several domains include gives each a class of its own.
  const auto repeats = [&key](const Finding& a, const Finding& b) {
    return key(a) == key(b) && a.steps.empty();
  };
  found_.erase(std::unique(found_.begin(), found_.end(), repeats), found_.end());
  return std::move(found_);
}

}  // namespace tactus::compiler::verify
