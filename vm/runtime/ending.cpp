#include "vm/runtime/ending.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vm/devices/devices.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/machines.hpp"
#include "vm/runtime/headway.hpp"
#include "vm/tasks/core.hpp"
#include "vm/tasks/unwind.hpp"

namespace tactus::vm {
namespace {

constexpr Nanoseconds reminderPeriod = 60 * second;
constexpr std::size_t mostNotes = 10;

}  // namespace

Ending::Ending(Core& core, Devices& devices)
    : core_(core),
      devices_(devices),
      patience_(core.loop().timers()),
      firstWord_(core.loop().timers()),
      reminder_(core.loop().realTimers()) {}

Ending::~Ending() = default;

bool Ending::hasWork() { return devices_.any(&Device::hasWork) || hasCleanup() || isUnwinding(); }

bool Ending::hasCleanup() {
  fsm::Engine& engine = fsm::engineOf(core_);
  return !engine.idle() || engine.hasCleanup() || devices_.any(&Device::hasCleanup);
}

bool Ending::isUnwinding() {
  Scheduler& scheduler = core_.scheduler();
  if (scheduler.find(unwinding_) != nullptr) return true;
  scheduler.forEachTask([this](const Task& task) {
    if (task.cancelRequested) unwinding_ = task.id;
  });
  return scheduler.find(unwinding_) != nullptr;
}

std::vector<Note> Ending::describeWork() {
  std::vector<Note> notes;
  const Sources& sources = core_.program().sources;
  const auto add = [&](Span at, std::string what) {
    if (notes.size() < mostNotes) notes.push_back({sources.place(at), std::move(what)});
  };
  core_.scheduler().forEachTask([&](const Task& task) {
    if (task.parent != 0) return;
    if (task.device != nullptr) {
      if (std::string what = task.device->describeTask(task.id); !what.empty())
        add(lastSpanOf(task), std::move(what));
    } else if (task.cancelRequested || task.author.isCleanup) {
      add(lastSpanOf(task), "a clean-up is here");
    }
  });
  fsm::Engine& engine = fsm::engineOf(core_);
  for (const fsm::Object& object : engine.population().objects()) {
    const auto* device = static_cast<const Device*>(object.proxy);
    const bool awaitsDevice = device != nullptr && device->queued() == 0 && device->hasWork();
    if (object.action == fsm::none || (!awaitsDevice && !object.hasCleanup())) continue;
    add(object.activity ? lastSpanOf(object.activity->task) : Span(),
        fmt::format("{} is busy with {}", engine.population().nameOf(object),
                    engine.model().symbols[object.action]));
  }
  return notes;
}

void Ending::begin() {
  // The reminder comes just after work that has stalled from the start is given up, since that has
  // a message of its own.
  reminder_.after(cleanupPatience + (cleanupPatience / 10), [this] { remind(); });
}

void Ending::end() { reminder_.cancel(); }

void Ending::remind() {
  hasSpoken_ = true;
  reminder_.after(reminderPeriod, [this] { remind(); });
  core_.reporter().report({.severity = Severity::Note,
                           .message = "the sequence has ended; waiting for what is still under way",
                           .hint = "Ctrl-C twice stops at once",
                           .notes = describeWork()});
}

void Ending::watch() {
  hasStalled_ = false;
  renewPatience();
  headway_ = std::make_unique<Headway>(core_, [this] { renewPatience(); });
  core_.scheduler().observeWork(headway_.get());
  if (!core_.loop().clock().isVirtual()) return;
  firstWord_.after(cleanupPatience + (cleanupPatience / 10), [this] {
    if (!hasSpoken_) remind();
  });
}

void Ending::stopWatching() {
  patience_.cancel();
  firstWord_.cancel();
  core_.scheduler().observeWork(nullptr);
  headway_.reset();
}

void Ending::renewPatience() {
  lastProgress_ = core_.loop().clock().now();
  patience_.after(cleanupPatience, [this] { judge(); });
}

void Ending::judge() {
  const Nanoseconds waitsEnd = std::max(headway_->waitsEnd(), devices_.answersDue(lastProgress_));
  const Nanoseconds deadline = later(waitsEnd, cleanupPatience);
  hasStalled_ = deadline <= core_.loop().clock().now();
  if (!hasStalled_) patience_.at(deadline, [this] { judge(); });
}

bool Ending::cutStalledWork() {
  const bool isEndless = headway_->metEndlessLoop();
  const bool freed = devices_.cutWork(isEndless ? "it seems to be an endless loop"
                                                : "it made no progress for 5 s");
  return freed && !isEndless;
}

}  // namespace tactus::vm
