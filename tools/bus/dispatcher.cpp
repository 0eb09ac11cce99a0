#include "tools/bus/dispatcher.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "base/text/strings.hpp"

namespace tactus::tools {
namespace {

// Long enough for a sequencer's clean-up.
constexpr Nanoseconds grace = 10 * second;

}  // namespace

BusOrder BusOrder::parse(std::string_view text) {
  const std::size_t length = wordLength(text);
  BusOrder order{toLower(text.substr(0, length))};
  for (std::string_view rest = trim(text.substr(length)); !rest.empty();) {
    const std::size_t end =
        rest.front() == '\'' || rest.front() == '"' ? rest.find(rest.front(), 1) : 0;
    // The thesis prints an empty last argument as one quote.
    if (rest == "'") break;
    if (end == 0 || end == std::string_view::npos)
      throw InputError({}, fmt::format("{} needs its arguments in quotes", excerpt(text)),
                       "as in startch 'runcyclenumber',''");
    order.arguments.emplace_back(rest.substr(1, end - 1));
    rest = trim(rest.substr(end + 1));
    if (rest.starts_with(',')) rest = trim(rest.substr(1));
  }
  return order;
}

std::string Dispatcher::locate(const std::string& program) const {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::path folder = fs::canonical(folder_, ignored);
  const fs::path path = fs::canonical(folder / program, ignored);
  if (folder.empty() || !path.string().starts_with(folder.string() + '/') ||
      !fs::is_regular_file(path, ignored))
    throw InputError({}, fmt::format("{} is no program inside {}", excerpt(program), folder_));
  return path;
}

void Dispatcher::execute(const BusOrder& order) {
  if ((order.verb != "startch" && order.verb != "stopch") || order.arguments.empty() ||
      order.arguments.size() > 2)
    throw InputError(
        {}, fmt::format("{} takes startch and stopch, each with 'PROGRAM','ARGUMENTS'", name));
  std::vector<std::string> words =
      drivers::splitWords(order.arguments.size() == 2 ? order.arguments[1] : "");
  words.insert(words.begin(), order.arguments[0]);
  const std::string label = join(words, " ");
  const auto found = running_.find(label);
  if ((found != running_.end()) == (order.verb == "startch"))
    throw InputError({}, fmt::format("{} {} running", excerpt(label),
                                     found == running_.end() ? "isn't" : "is already"));
  if (found != running_.end()) return found->second.stop();
  words[0] = locate(words[0]);
  start(words, label);
}

void Dispatcher::start(const std::vector<std::string>& words, const std::string& label) try {
  const drivers::Process::Events events{
      [this, label] {
        reporter_.report(
            {Severity::Note,
             {},
             fmt::format("started {}, as process {}", label, running_.at(label).id())});
      },
      [this, label](const std::string& how) {
        reporter_.report({running_.at(label).isStopping() ? Severity::Note : Severity::Warning,
                          {},
                          fmt::format("{} has ended: {}", label, how)});
        running_.erase(label);
      }};
  running_.try_emplace(label, drivers::ProcessSettings{words, folder_, join(words, " "), grace},
                       reactor_, events);
} catch (const std::runtime_error& error) {
  throw InputError({}, fmt::format("{} can't be started: {}", label, error.what()));
}

void Dispatcher::finish() {
  for (auto& [label, process] : running_) process.stop();
}

}  // namespace tactus::tools
