#include "vm/sequence/progress.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vm/sequence/sequencer.hpp"
#include "vm/tasks/core.hpp"

namespace tactus::vm {
namespace {

struct Passes {
  Span loop;
  double done;
  double total;
};

std::optional<Passes> passesOf(const Block& loop, const Value* statics, const Value* registers) {
  if (loop.kind == Block::Kind::Each) {
    const Value* state = registers + indexOf(loop.state);
    return Passes{loop.span, state[EachNext].number() - 1,
                  static_cast<double>(state[EachItems].list().size())};
  }
  if (!loop.counter) return std::nullopt;
  const auto read = [&](Slot slot) {
    return (isStatic(slot) ? statics : registers)[indexOf(slot)].number();
  };
  const Counter& counter = *loop.counter;
  const double steps = (read(counter.bound) - read(counter.first)) / counter.step;
  return Passes{loop.span,
                std::round((read(counter.variable) - read(counter.first)) / counter.step),
                counter.reachesBound ? std::floor(steps) + 1 : std::ceil(steps)};
}

// Outermost first.
std::vector<Passes> loopsOf(const Task& task, const Value* statics) {
  constexpr std::size_t mostLoops = 4;
  std::vector<Passes> loops;
  for (const Frame& frame : task.frames) {
    const auto& blocks = frame.function->blocks;
    for (auto block = blocks.rbegin(); block != blocks.rend() && loops.size() < mostLoops;
         ++block) {
      if (!block->covers(frame.nextPosition())) continue;
      const auto passes = passesOf(*block, statics, task.registers.data() + frame.base);
      if (passes && passes->done >= 0 && passes->done < passes->total && passes->total < 1e15)
        loops.push_back(*passes);
    }
  }
  return loops;
}

std::string clockTime(double seconds) {
  const auto whole = static_cast<std::int64_t>(std::ceil(std::clamp(seconds, 0.0, 1e12)));
  return whole < 3600 ? fmt::format("{}:{:02}", whole / 60, whole % 60)
                      : fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace

std::string Progress::describe(Core& core) {
  const Sequencer& sequencer = core.part<Sequencer>();
  const Task* task = sequencer.task();
  const auto loops = task == nullptr ? std::vector<Passes>() : loopsOf(*task, core.statics());
  if (loops.empty()) {
    loop_ = {};
    return {};
  }
  double share = 0;
  double weight = 1;
  std::string counts;
  for (const Passes& passes : loops) {
    weight /= passes.total;
    share += passes.done * weight;
    counts += fmt::format("  {:.0f}/{:.0f}", passes.done + 1, passes.total);
  }
  const Nanoseconds now = core.loop().clock().now();
  if (loops[0].loop != loop_ || share < firstShare_ || sequencer.isPaused()) {
    loop_ = loops[0].loop;
    firstSeen_ = lastAdvance_ = now;
    firstShare_ = share_ = share;
  } else if (share > share_) {
    lastAdvance_ = now;
    share_ = share;
  }
  const Place place = core.program().sources.place(loop_);
  std::string text =
      fmt::format("{}:{}{}  {:.0f}%", place.file, place.line, counts, std::floor(share_ * 100));
  if (share_ == firstShare_) return text;
  const double pace = toSeconds(lastAdvance_ - firstSeen_) / (share_ - firstShare_);
  return fmt::format("{}  {} left", text,
                     clockTime((pace * (1 - share_)) - toSeconds(now - lastAdvance_)));
}

}  // namespace tactus::vm
