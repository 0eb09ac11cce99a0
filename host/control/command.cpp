#include "host/control/command.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/scpi/replies.hpp"
#include "base/text/strings.hpp"
#include "host/control/control.hpp"
#include "host/host.hpp"

namespace tactus::host {

Host& Invocation::host() const { return control.host(); }
vm::Sequencer& Invocation::sequencer() const { return host().sequencer(); }
vm::fsm::Engine& Invocation::engine() const { return host().engine(); }
Workspace& Invocation::workspace() const { return host().workspace(); }

void Invocation::refuseMissing() const {
  throw CommandError(ErrorCode::MissingParameter, "something is missing",
                     fmt::format("the form is: {}", usage_));
}

std::optional<std::string> Invocation::optionalWord() {
  rest_ = trim(rest_);
  if (rest_.empty()) return std::nullopt;
  const bool quoted = rest_.front() == '"';
  const std::size_t end =
      std::min(quoted ? rest_.find('"', 1) : rest_.find_first_of(" \t,"), rest_.size());
  std::string found(quoted ? rest_.substr(1, end - 1) : rest_.substr(0, end));
  rest_ = trim(rest_.substr(std::min(quoted ? end + 1 : end, rest_.size())));
  if (rest_.starts_with(',')) rest_.remove_prefix(1);
  return found;
}

std::string Invocation::word() {
  auto found = optionalWord();
  if (!found) refuseMissing();
  return std::move(*found);
}

std::string_view Invocation::rest() { return trim(std::exchange(rest_, {})); }

// Inner quotes may have a backslash before them, as in n2EDM, be doubled, as in SCPI, or be plain.
std::string Invocation::text() {
  const std::string_view all = rest();
  if (all.empty()) refuseMissing();
  if (all.size() < 2 || all.front() != '"' || all.back() != '"') return std::string(all);
  const std::string_view inside = all.substr(1, all.size() - 2);
  const auto quotesIn = [](std::string_view part) {
    return std::count(part.begin(), part.end(), '"');
  };
  if (quotesIn(replaceAll(inside, "\\\"", "")) == 0) return replaceAll(inside, "\\\"", "\"");
  if (quotesIn(replaceAll(inside, "\"\"", "")) == 0 && quotesIn(inside) % 4 == 0)
    return replaceAll(inside, "\"\"", "\"");
  return std::string(inside);
}

void Invocation::expectEnd() const {
  if (trim(rest_).empty()) return;
  throw CommandError(ErrorCode::ParameterNotAllowed,
                     fmt::format("{} is too much", excerpt(trim(rest_))),
                     fmt::format("the form is: {}", usage_));
}

void Invocation::callBuiltin(std::string_view name, std::size_t words) {
  std::vector<std::string> arguments;
  while (arguments.size() < words) arguments.push_back(replaceAll(quote(word()), "$", "\\$"));
  if (const std::string_view more = rest(); !more.empty()) arguments.emplace_back(more);
  control.statements().run(client, fmt::format("{}({})", name, join(arguments, ", ")), {});
  finishesLater = true;
}

void Invocation::tell(const std::string& line) const {
  if (client.isPrompt) client.print(line + '\n');
}

std::string escapeBars(std::string_view text) {
  if (splitAtUnescaped(text, '|').size() == 1) return std::string(text);
  return '"' + replaceAll(text, "\"", "\\\"") + '"';
}

}  // namespace tactus::host
