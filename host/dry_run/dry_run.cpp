#include "host/dry_run/dry_run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "base/system/installation.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "compiler/seq/syntax/keywords.hpp"
#include "drivers/nodes/nodes.hpp"
#include "host/config/site_config.hpp"
#include "vm/runtime/runtime.hpp"
#include "vm/sequence/sequencer.hpp"
#include "vm/tasks/site.hpp"

namespace tactus::host {
namespace {

constexpr Nanoseconds day = 86400 * second;
// A loop gets this many times as long as a wait, or this many lines for each day of the horizon.
constexpr int loopFactor = 30;
constexpr double linesPerDay = 30e6;
constexpr std::size_t linesPerCommand = 20;
constexpr const char* giveUpHint =
    "if the instrument would end it, give the node a sim; if it is just long, raise --give-up";

std::string spoken(Nanoseconds time) {
  const Nanoseconds seconds = time / second;
  std::string exact = formatNumber(toSeconds(time)) + " s";
  if (seconds < 60) return exact;
  return fmt::format("{} ({}:{:02}:{:02})", exact, seconds / 3600, seconds / 60 % 60, seconds % 60);
}

bool isStatement(const vm::Instruction& code) {
  return code.op == vm::Op::Line && (code.n & vm::Stops) != 0;
}

// ENDIF and its like are passed by without being reached.
bool onlyShapesBlock(std::string_view line) {
  const compiler::seq::Keyword* first =
      compiler::seq::findKeyword(line.substr(0, wordLength(line)));
  return first != nullptr && first->kind >= compiler::seq::Statement::Kind::Else;
}

}  // namespace

void replaceHardware(SiteConfig& config) {
  for (drivers::NodeSettings& node : config.nodes) {
    node.monitors.clear();
    const std::string kind =
        node.address.text.empty() ? "" : drivers::parseAddress(node.address).kind;
    if (kind == "sim" || kind == "replay") continue;
    node.addressWasReplaced = true;
    node.address = node.simulation;
    std::string& text = node.address.text;
    if (text.empty()) text = "echo:";
    if (!text.starts_with("replay:") && !text.starts_with("sim:") && text != "echo:")
      text.insert(0, "sim:");
  }
  for (drivers::PollSettings& monitor : std::exchange(config.data.monitors, {})) {
    monitor.question += '?';
    config.data.polls.push_back(std::move(monitor));
  }
  config.data.ports.clear();
  config.data.outlet.reset();
  config.data.settings.storage.discards = true;
}

DryRun::DryRun(vm::Runtime& runtime, drivers::Nodes& nodes, Nanoseconds horizon)
    : runtime_(runtime),
      horizon_(horizon),
      holdTimer_(runtime.loop().realTimers()),
      abortTimer_(runtime.loop().timers()) {
  runtime.sequencer().observeLines([this](const vm::Site& site) { reach(site); });
  nodes.rehearse({.sent =
                      [this](std::string_view node, std::string_view line) {
                        tally_.add(node, line);
                        const vm::Task* task = runtime_.scheduler().running();
                        if (task != nullptr && task->role == vm::Task::Role::Sequence &&
                            !isRetesting_)
                          linesSinceNews_ += linesPerCommand;
                      },
                  .onRefusal = [this](const ScriptError& error) { noteBreach(error); }});
  if (horizon != never) checkHold();
}

void DryRun::reach(const vm::Site& site) {
  const bool isSequence = site.task().role == vm::Task::Role::Sequence;
  const Nanoseconds now = runtime_.loop().clock().now();
  if (isSequence) lastLineAt_ = now;
  isRetesting_ = site.instruction().b == static_cast<std::uint32_t>(vm::LinePart::Retest);
  if (isRetesting_) {
    if (isSequence) checkWait(site);
    return;
  }
  const std::uint32_t at = site.span().begin;
  if (at >= reached_.size()) reached_.resize(at + 1);
  const bool isNew = isStatement(site.instruction()) && !reached_[at];
  if (isNew) reached_[at] = true;
  if (horizon_ == never || !isSequence) return;
  if (isNew) newsAt_ = now;
  linesSinceNews_ = isNew ? 0 : linesSinceNews_ + 1;
  const bool isLong = (now - newsAt_) / loopFactor > horizon_;
  if (!isLong &&
      static_cast<double>(linesSinceNews_) < linesPerDay * toSeconds(horizon_) / toSeconds(day))
    return;
  giveUp(site.span(),
         fmt::format("this loop doesn't seem to end: the dry run has come to no new line in {}",
                     isLong ? spoken(now - newsAt_) : "a long time"));
}

void DryRun::checkWait(const vm::Site& site) {
  const vm::Frame& frame = site.task().frames.back();
  for (const vm::Block& block : frame.function->blocks) {
    if (block.kind != vm::Block::Kind::Wait || !block.covers(frame.nextPosition())) continue;
    const double waited = toSeconds(lastLineAt_) -
                          (site[vm::registerAfter(block.state, vm::WaitBegan)].number() / 1e6);
    if (horizon_ != never &&
        site[vm::registerAfter(block.state, vm::WaitTimeout)].number() == HUGE_VAL &&
        waited > toSeconds(horizon_))
      giveUp(block.span, "this wait can never end, it seems: its condition is still false after " +
                             spoken(horizon_));
  }
}

// Hooks and polls keep the clock going, so the engine can't tell that nothing will end a hold.
void DryRun::checkHold() {
  holdTimer_.after(20 * millisecond, [this] { checkHold(); });
  const std::optional<Span> interlock = runtime_.sequencer().interlocks().engaged();
  const vm::Task* task = runtime_.sequencer().task();
  if (interlock && task != nullptr && task->wait.kind != vm::Wait::Kind::Sleep &&
      runtime_.loop().clock().now() - lastLineAt_ > horizon_)
    giveUp(*interlock,
           "this hold can never end, it seems: it still lasts after " + spoken(horizon_));
}

// As an abort, so that no CATCH carries on, and the clean-up is tried too.
void DryRun::giveUp(Span at, std::string reason) {
  if (abortTimer_.deadline() != never) return;
  runtime_.reporter().report(
      {Severity::Error, runtime_.program().sources.place(at), std::move(reason), giveUpHint});
  linesSinceNews_ = 0;
  newsAt_ = lastLineAt_ = runtime_.loop().clock().now();
  runtime_.noteFailure();
  abortTimer_.after(0, [this] {
    if (std::exchange(gaveUp_, true)) {
      runtime_.halt();
    } else {
      runtime_.abort();
    }
  });
}

void DryRun::noteBreach(const ScriptError& error) {
  Span at;
  if (const vm::Task* task = runtime_.scheduler().running()) {
    const vm::Frame& frame = task->frames.back();
    at = frame.function->spans[frame.nextPosition() - 1];
  }
  Breach& breach = breaches_[at.begin];
  if (breach.count++ > 0) return;
  breach.first = {Severity::Error, runtime_.program().sources.place(at),
                  replaceAll(error.what(), " was not sent: ", " breaks a limit: "), error.hint};
}

bool DryRun::reportLimits() {
  for (auto& [at, breach] : breaches_) {
    if (breach.count > 1)
      breach.first.notes.push_back(
          {{}, fmt::format("that line breaks a limit {} times", breach.count)});
    runtime_.reporter().report(breach.first);
  }
  return breaches_.empty();
}

std::vector<std::string> DryRun::unreachedLines() const {
  const Sources& sources = runtime_.program().sources;
  std::map<std::pair<std::string, std::size_t>, std::pair<std::string_view, bool>> lines;
  runtime_.program().functions.forEach([&](const vm::Function& function) {
    for (std::size_t index = 0; index < function.code.size(); ++index) {
      const Span span = function.spans[index];
      const SourceFile* file = isStatement(function.code[index]) ? sources.find(span) : nullptr;
      if (file == nullptr) continue;
      const std::size_t line = file->lineOf(span);
      auto& [text, wasReached] = lines[{file->path(), file->shownNumber(line)}];
      text = trim(file->line(line));
      wasReached = wasReached || (span.begin < reached_.size() && reached_[span.begin]);
    }
  });
  std::vector<std::string> shown;
  for (const auto& [where, line] : lines) {
    const auto& [path, number] = where;
    if (!line.second && !onlyShapesBlock(line.first) && !isLibraryFile(path))
      shown.push_back(fmt::format("  {}:{}: {}\n", path, number, abbreviate(line.first)));
  }
  return shown;
}

std::string DryRun::summary() const {
  std::size_t broken = 0;
  for (const auto& [at, breach] : breaches_) broken += breach.count;
  const std::vector<std::string> unreached = unreachedLines();
  return fmt::format("dry run: duration {}\n{}broken limits: {}\nlines never reached: {}\n{}",
                     spoken(runtime_.loop().clock().now()), tally_.describe(), broken,
                     unreached.size(), join(unreached, ""));
}

}  // namespace tactus::host
