#include "vm/tasks/withdrawals.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text/strings.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/tasks/core.hpp"
#include "vm/tasks/unwind.hpp"

namespace tactus::vm {
namespace {

using Kind = Author::Kind;
using Via = Author::Via;
using Reach = Withdrawal::Reach;

constexpr Nanoseconds grace = 5 * second;

// What earlier passes of the sequence have left is as stale as this one's.
auto isOf(const Author& whose) {
  return [whose](const Author& author) {
    return author.kind == whose.kind &&
           (author.number == whose.number ||
            (whose.kind == Kind::Sequence && author.number < whose.number));
  };
}

// Some drivers are written to with QUERY, so that the script hears of a refusal.
bool awaitsWrite(const Task& task) {
  return task.wait.kind == Wait::Kind::Outside && task.wait.writes;
}

}  // namespace

void archiveItem(Archive& archive, Author& author) {
  archive(author.number, author.kind, author.via, author.isCleanup);
  // The requests of other hosts are numbered anew.
  if (archive.isReading() && author.kind == Kind::OtherHost) author.number = 0;
}

Author authorOf(const Task& task) {
  Author author = task.author;
  author.isCleanup = author.isCleanup || task.isCleanup || isCleaningUp(task);
  return author;
}

void noteUnsent(Diagnostic& diagnostic, const std::vector<std::string>& commands,
                std::string_view label) {
  constexpr std::size_t shownAtEachEnd = 25;
  for (std::size_t index = 0; index < commands.size(); ++index) {
    if (index == shownAtEachEnd && commands.size() > 2 * shownAtEachEnd) {
      diagnostic.notes.push_back(
          {{}, fmt::format("… and {} more", commands.size() - (2 * shownAtEachEnd))});
      index = commands.size() - shownAtEachEnd;
    }
    diagnostic.notes.push_back(
        {{}, fmt::format("{}: {}", label, abbreviate(commands[index], 200))});
  }
}

void reportWithdrawn(Reporter& reporter, const Withdrawal& order, std::string_view node,
                     const std::vector<std::string>& commands) {
  if (commands.empty()) return;
  Diagnostic message{
      .severity = order.severity,
      .message =
          fmt::format("{} for {} {} withdrawn, because {}", counted(commands.size(), "command"),
                      node, commands.size() == 1 ? "was" : "were", order.why),
      .hint = order.isForPause ? "RESUME sends what was withdrawn, and ABORT drops it" : ""};
  noteUnsent(message, commands);
  reporter.report(std::move(message));
}

Withdrawals::Withdrawals(Core& core) : core_(core), pauseTimer_(core.loop().realTimers()) {}

void Withdrawals::aborted(const Author& author, const std::string& why) {
  if (author.kind == Kind::Sequence) {
    pauseTimer_.cancel();
    if (links_ != nullptr) links_->endPause(false);
  }
  markWithdrawn(author);
  carryOut({isOf(author), why});
}

void Withdrawals::abortedStart(const std::string& why) {
  carryOut({isOf({.kind = Kind::Start}), why});
}

void Withdrawals::failed(const Author& author) {
  // Thousands of branches can fail together, and share one grace.
  if (!graces_.empty() && isOf(graces_.back().author)(author) &&
      graces_.back().onScriptClock.deadline() != never &&
      graces_.back().onRealClock.deadline() != never)
    return;
  graces_.remove_if([](const Grace& one) {
    return one.onScriptClock.deadline() == never && one.onRealClock.deadline() == never;
  });
  const auto order = [author](Reach reach) {
    const char* who = author.kind == Kind::Sequence ? "the sequence" : "the statement";
    return Withdrawal{isOf(author), fmt::format("{} has failed", who), Severity::Error, reach};
  };
  EventLoop& loop = core_.loop();
  Grace& added = graces_.emplace_back(loop.timers(), loop.realTimers());
  added.author = author;
  added.onScriptClock.after(grace, [this, author, order] {
    markWithdrawn(author);
    carryOut(order(Reach::Simulated));
  });
  added.onRealClock.after(grace, [this, order] { carryOut(order(Reach::Real)); });
}

void Withdrawals::markWithdrawn(const Author& author) {
  if (author.kind == Kind::Sequence) {
    passesWithdrawn_ = std::max(passesWithdrawn_, author.number + 1);
  } else {
    othersWithdrawn_.emplace(author.kind, author.number);
  }
}

bool Withdrawals::isWithdrawn(const Author& author) const {
  if (author.isCleanup) return false;
  return author.kind == Kind::Sequence ? author.number < passesWithdrawn_
                                       : othersWithdrawn_.contains({author.kind, author.number});
}

void Withdrawals::carryOut(const Withdrawal& order) {
  std::vector<TaskId> cutOff = links_ != nullptr ? links_->withdraw(order) : std::vector<TaskId>();
  bool tookAny = !cutOff.empty();
  Scheduler& scheduler = core_.scheduler();
  if (order.reach != Reach::Real) {
    for (const LocalQueues& withdrawFrom : localQueues_) tookAny = withdrawFrom(order) || tookAny;
    scheduler.forEachTask([&](const Task& task) {
      if (awaitsWrite(task) && order.takes(authorOf(task))) cutOff.push_back(task.id);
    });
  }
  if (tookAny && order.severity == Severity::Error) core_.noteFailure();
  // A hook or a device that went on without one of its commands could turn a ramp into a jump.
  for (const TaskId id : cutOff) {
    const Task* task = scheduler.find(id);
    if (task != nullptr && task->role == Task::Role::Reaction) cancelWhole(*task);
  }
}

void Withdrawals::cancelWhole(const Task& task) {
  const Task* root = &task;
  while (root->parent != 0) root = core_.scheduler().find(root->parent);
  core_.scheduler().cancel(root->id);
}

bool Withdrawals::stops(Task& task, std::string_view node, std::string_view command) {
  const Via via = task.author.via;
  if ((via != Via::Command && via != Via::Action) || !isWithdrawn(authorOf(task))) return false;
  reportWithdrawn(core_.reporter(),
                  {.why = fmt::format("{} was at work for something that has been stopped",
                                      task.device != nullptr ? task.device->name() : "a device")},
                  node, {fmt::format(":{}:{}", node, command)});
  cancelWhole(task);
  core_.scheduler().giveWay(task);
  return true;
}

void Withdrawals::pause(bool afterError) {
  pauseTimer_.after(afterError ? grace : 0, [this, afterError] { keepBack(afterError); });
}

void Withdrawals::keepBack(bool afterError) {
  // A question must not overtake the commands before it.
  bool isAsking = false;
  core_.scheduler().forEachTask([&isAsking](const Task& task) {
    isAsking = isAsking || (task.role == Task::Role::Sequence &&
                            (task.wait.kind == Wait::Kind::Outside || authorOf(task).isCleanup));
  });
  if (isAsking) return pauseTimer_.after(pollPeriod, [this, afterError] { keepBack(afterError); });
  if (links_ == nullptr) return;
  links_->withdraw(
      {.isOf =
           [](const Author& author) {
             return author.kind == Kind::Sequence && author.via == Via::Itself;
           },
       .why = afterError ? "the sequence has stopped at an error" : "the sequence was interrupted",
       .isForPause = true});
}

void Withdrawals::resume() {
  pauseTimer_.cancel();
  if (links_ != nullptr) links_->endPause(true);
}

void Withdrawals::archive(Archive& archive) {
  std::vector<Author> failing;
  for (const Grace& one : graces_) {
    if (one.onRealClock.deadline() != never) failing.push_back(one.author);
  }
  bool isPausing = pauseTimer_.deadline() != never;
  archive(pass_, passesWithdrawn_, failing, isPausing);
  if (links_ != nullptr) links_->archiveKeptBack(archive);
  if (!archive.isReading()) return;
  for (const Author& author : failing) failed(author);
  if (isPausing) pause(true);
}

}  // namespace tactus::vm
