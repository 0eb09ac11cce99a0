#include "host/control/position.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text/strings.hpp"
#include "host/editing/workspace.hpp"
#include "host/host.hpp"
#include "vm/bytecode/bytecode.hpp"
#include "vm/sequence/sequencer.hpp"
#include "vm/tasks/core.hpp"
#include "vm/tasks/migration.hpp"

namespace tactus::host {
namespace {

bool isAtEnd(const vm::Frame& stop) {
  return stop.next->a == 0 || stop.next->b == static_cast<std::uint32_t>(vm::LinePart::Exit);
}

std::string waitOf(const vm::Task& task, Nanoseconds now) {
  switch (task.wait.kind) {
    case vm::Wait::Kind::Sleep:
      return fmt::format("sleeping for another {:.1f} s", toSeconds(task.wait.deadline - now));
    case vm::Wait::Kind::Condition:
      return "waiting for a condition";
    case vm::Wait::Kind::Branches:
      return "waiting for its branches";
    case vm::Wait::Kind::Outside:
      return "waiting for an answer";
    case vm::Wait::Kind::Room:
      return "waiting for a slow instrument or reader";
    default:
      return {};
  }
}

}  // namespace

std::size_t nextLineIndex(Host& host) {
  const vm::Task* task = host.sequencer().task();
  if (task == nullptr && host.core().isStarting()) return 0;
  for (std::size_t depth = task == nullptr ? 0 : task->frames.size(); depth-- > 0;) {
    const auto stop = vm::nextStopOf(host.program(), task->frames[depth]);
    if (!stop || isAtEnd(*stop)) continue;
    // The lines of an included file have no number. What follows them does.
    const auto& code = stop->function->code;
    for (std::size_t at = stop->nextPosition();
         at < (depth > 0 ? stop->nextPosition() + 1 : code.size()); ++at) {
      const auto index =
          code[at].op == vm::Op::Line ? host.workspace().indexOf(code[at].a) : std::nullopt;
      if (index) return *index;
    }
  }
  return host.workspace().lineCount();
}

Place placeOf(Host& host, const vm::Task& task, std::size_t frame) {
  const vm::Frame& own = task.frames[frame];
  const Sources& sources = host.sources();
  const bool isHeld = frame + 1 == task.frames.size() &&
                      (task.wait.kind == vm::Wait::Kind::Held || own.nextPosition() == 0);
  if (!isHeld) return sources.place(own.function->spans[own.nextPosition() - 1]);
  const auto stop = vm::nextStopOf(host.program(), own);
  return stop && !isAtEnd(*stop) ? sources.place(stop->function->spans[stop->nextPosition()])
                                 : Place();
}

Place placeInFocus(Host& host) {
  const vm::Task* task = host.sequencer().debugger().focus();
  return task == nullptr ? Place() : placeOf(host, *task, task->frames.size() - 1);
}

std::string describeStop(Host& host) {
  const Place place = placeInFocus(host);
  if (place.line == 0) return "at the end of the sequence";
  return fmt::format("{}:{}  {}", place.file, place.line, abbreviate(trim(place.lineText)));
}

std::vector<std::string> describeStatus(Host& host) {
  vm::Sequencer& sequencer = host.sequencer();
  const vm::Task* task = sequencer.task();
  if (task == nullptr) return {host.core().isStarting() ? "STARTING" : "CLOSING"};
  const auto interlock = sequencer.interlocks().engaged();
  std::string word = interlock ? "HELD" : "RUNNING";
  if (sequencer.isPaused()) word = "PAUSED";
  if (sequencer.isCancelling()) word = "CLEANING UP";
  std::vector<std::string> parts = {word, describeStop(host)};
  if (std::string wait = waitOf(*task, host.loop().clock().now()); !wait.empty())
    parts.push_back(std::move(wait));
  if (sequencer.awaitsRequests()) parts.emplace_back("waiting for an operator's request");
  if (sequencer.awaitsCleanup()) parts.emplace_back("waiting for its last clean-up to finish");
  if (interlock) {
    const Place place = host.sources().place(*interlock);
    parts.push_back(
        fmt::format("held by {}:{}  {}", place.file, place.line, abbreviate(trim(place.lineText))));
  }
  return parts;
}

}  // namespace tactus::host
