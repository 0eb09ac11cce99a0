#include "host/output/repeat_filter.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/text/strings.hpp"

namespace tactus::host {
namespace {

constexpr std::size_t shownInFull = 10;
constexpr Nanoseconds reminderPeriod = 60 * second;
constexpr std::size_t mostKinds = 1000;

// The first word stays whole: it may be a node such as HV2.
std::string kindOf(const Diagnostic& diagnostic) {
  std::string key = fmt::format("{}:{} ", diagnostic.place.file, diagnostic.place.line);
  bool first = true;
  for (const char c : diagnostic.message) {
    first = first && c != ' ';
    if (first || (!isDigit(c) && c != '.' && c != '-')) key += c;
  }
  return key;
}

}  // namespace

void RepeatFilter::report(Diagnostic diagnostic) {
  if (kinds_.size() >= mostKinds) flush();
  Kind& kind = kinds_[kindOf(diagnostic)];
  kind.latest = std::move(diagnostic);
  ++kind.held;
  if (++kind.seen == shownInFull)
    kind.latest.notes.push_back(
        {{}, "from now on, messages like this are shown at most once a minute"});
  if (kind.seen <= shownInFull || clock_.now() - kind.lastShown >= reminderPeriod) release(kind);
}

void RepeatFilter::release(Kind& kind) {
  const std::size_t count = std::exchange(kind.held, 0);
  if (count == 0) return;
  if (count > 1) kind.latest.message += fmt::format(" (the last of {} like it)", count);
  kind.lastShown = clock_.now();
  next_.report(std::exchange(kind.latest, {}));
}

void RepeatFilter::flush() {
  for (auto& [key, kind] : kinds_) release(kind);
  kinds_.clear();
}

}  // namespace tactus::host
