#include "vm/runtime/headway.hpp"

#include <algorithm>
#include <utility>

#include "base/text/numbers.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/machines.hpp"
#include "vm/tasks/core.hpp"
#include "vm/tasks/withdrawals.hpp"

namespace tactus::vm {
namespace {

using Via = Author::Via;

// The most steps that one device or object may take. No ramp has more.
constexpr std::size_t mostSteps = 100'000;

class Digest {
 public:
  void add(std::uint64_t part) { value_ = (std::rotl(value_, 23) ^ part) * 0x9E3779B97F4A7C15ULL; }
  void add(const void* address) { add(std::bit_cast<std::uintptr_t>(address)); }
  // Of a large or deep value, only the beginning is looked at.
  void add(Value root) {
    constexpr std::size_t mostItems = 1000;
    std::vector<Value> items = {root};
    const auto include = [&items](Value item) {
      if (items.size() < mostItems) items.push_back(item);
    };
    for (std::size_t index = 0; index < items.size();
         ++index) {  // NOLINT(*-loop-convert): it grows
      const Value item = items[index];
      if (item.isList()) {
        const auto all = item.list().items();
        add(std::uint64_t{all.size()});
        for (const Value inner : all.first(std::min(all.size(), mostItems))) include(inner);
      } else if (item.isMap()) {
        const auto all = item.map().entries();
        add(std::uint64_t{item.map().size()});
        for (const Map::Entry& entry : all.first(std::min(all.size(), mostItems))) {
          if (!entry.key.isUnset()) include(entry.value);
        }
      } else {
        add(item.isText() ? std::uint64_t{item.text().hash()} : item.bits());
      }
    }
  }
  [[nodiscard]] std::uint64_t value() const { return value_; }

 private:
  std::uint64_t value_ = 1;
};

std::uint64_t placeOf(const Task& task) {
  Digest place;
  for (const Frame& frame : task.frames) place.add(frame.next);
  // A condition that must be STABLE gets an end only once it has come true.
  place.add(std::uint64_t{task.wait.endsBy == never});
  return place.value();
}

// Says whether the task is in any loop of known length.
bool addPasses(Digest& digest, const Task& task, const Value* statics) {
  bool found = false;
  for (const Frame& frame : task.frames) {
    const Value* registers = task.registers.data() + frame.base;
    for (const Block& loop : frame.function->blocks) {
      const bool isEach = loop.kind == Block::Kind::Each;
      if (!loop.covers(frame.nextPosition()) || (!isEach && !loop.counter)) continue;
      const Slot slot = isEach ? registerAfter(loop.state, EachNext) : loop.counter->variable;
      digest.add((isStatic(slot) ? statics : registers)[indexOf(slot)]);
      found = true;
    }
  }
  return found;
}

// `self` is left out, because the device's control() changes it too.
void addLocals(Digest& digest, const Task& task) {
  for (const Frame& frame : task.frames) {
    for (std::size_t index = 0; index < frame.function->locals.size(); ++index) {
      Value value = task.registers[frame.base + index];
      if (frame.function->locals[index].shared && value.isList()) value = value.list()[0];
      if (value.bits() != task.device->self().bits()) digest.add(value);
    }
  }
}

// Gives the text without its numbers.
std::string takeNumbers(std::string_view text, std::vector<double>& numbers) {
  constexpr std::size_t mostBytes = 1000;
  std::string rest;
  for (text = text.substr(0, mostBytes); !text.empty();) {
    const std::size_t length = decimalLength(text);
    if (length > 0) numbers.push_back(parseDecimal(text.substr(0, length)).value_or(0));
    rest += length > 0 ? '#' : text.front();
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return rest;
}

}  // namespace

Headway::Headway(Core& core, std::function<void()> onProgress)
    : core_(core), onProgress_(std::move(onProgress)) {
  const auto& statics = core.program().statics;
  for (std::size_t index = 0; index < statics.size(); ++index) {
    if (statics[index].kind == Static::Kind::Global) globals_.push_back(index);
  }
  core.scheduler().forEachTask([this](const Task& task) {
    const Claim claim = claimOf(task);
    if (claim >= Claim::Command && task.wait.kind != Wait::Kind::None) noteWait(task, claim);
  });
}

Headway::Claim Headway::claimOf(const Task& task) const {
  if (task.device == nullptr || !task.device->hasWork()) return Claim::None;
  if (task.author.via != Via::Command && task.author.via != Via::Action) return Claim::Control;
  if (task.author.isCleanup) return Claim::Cleanup;
  return core_.withdrawals().isWithdrawn(task.author) ? Claim::None : Claim::Command;
}

std::uint64_t Headway::sharedValues(const Task& task) const {
  Digest digest;
  digest.add(task.device->self());
  for (const std::size_t index : globals_) digest.add(core_.statics()[index]);
  return digest.value();
}

void Headway::beforeSlice(const Task& task) {
  if (claimOf(task) == Claim::Cleanup) trails_[task.id].sharedBefore = sharedValues(task);
}

void Headway::afterSlice(const Task& task) {
  const Claim claim = claimOf(task);
  if (claim == Claim::Control) noteSettings(task);
  if (claim == Claim::Cleanup && trails_[task.id].sharedBefore != sharedValues(task)) step(task);
  if (claim >= Claim::Command && task.wait.kind != Wait::Kind::None) noteWait(task, claim);
  if (!task.frames.empty()) return;
  // Rules can keep a device busy for ever, but what someone has asked for is a finite list.
  if (claim >= Claim::Command && task.parent == 0 && task.author.isSomeone()) step(task);
  trails_.erase(task.id);
}

void Headway::noteWait(const Task& task, Claim claim) {
  Digest own;
  const bool isCounting = addPasses(own, task, core_.statics());
  if (claim == Claim::Cleanup) addLocals(own, task);
  Trail& trail = trails_[task.id];
  const std::uint64_t place = placeOf(task);
  const auto [known, isNew] = trail.waits.try_emplace(place, own.value());
  if (!isNew && std::exchange(known->second, own.value()) != own.value()) step(task);

  const bool isOwn = task.author.isSomeone() && (isCounting || task.hasCommanded);
  const bool deservesPatience = claim == Claim::Cleanup || trail.hasStepped || isOwn;
  if (!deservesPatience || !trail.sinceStep.insert(place).second || !count(task.device)) return;
  trail.waitEnds = task.wait.endsBy == never ? 0 : task.wait.endsBy;
  onProgress_();
}

// Noise soon stops reaching new extremes, and a ramp doesn't.
void Headway::noteExchange(const Task& task, std::string_view text) {
  if (claimOf(task) == Claim::None) return;
  std::vector<double> numbers;
  const auto [entry, isFirst] = ranges_.try_emplace({task.device, takeNumbers(text, numbers)});
  std::vector<Range>& ranges = entry->second;
  bool isNews = isFirst;
  for (std::size_t index = 0; index < numbers.size(); ++index) {
    const double number = numbers[index];
    if (index == ranges.size()) ranges.push_back({number, number});
    Range& range = ranges[index];
    isNews = isNews || number < range.lowest || number > range.highest;
    range = {std::min(range.lowest, number), std::max(range.highest, number)};
  }
  if (isNews) step(task);
}

// A control() that ramps down brings a number nearer to zero, where one that counts doesn't.
void Headway::noteSettings(const Task& task) {
  task.device->self().map().forEach([&](Value key, Value value) {
    if (!key.isText() || !value.isNumber()) return;
    const double size = std::abs(value.number());
    double& smallest =
        smallest_.try_emplace({task.device, std::string(key.text().view())}, HUGE_VAL)
            .first->second;
    if (size >= smallest || std::isnan(size)) return;
    smallest = size;
    step(task);
  });
}

void Headway::step(const Task& task) {
  if (!count(task.device)) return;
  Trail& trail = trails_[task.id];
  trail.sinceStep.clear();
  trail.hasStepped = true;
  onProgress_();
}

bool Headway::count(const void* worker) {
  const bool isWithin = ++steps_[worker] <= mostSteps;
  metEndlessLoop_ = metEndlessLoop_ || !isWithin;
  return isWithin;
}

Nanoseconds Headway::waitsEnd() {
  Nanoseconds end = actionsWake();
  for (const auto& [id, trail] : trails_) end = std::max(end, trail.waitEnds);
  return end;
}

// SML has no loops, but an object can command itself. It then sleeps as it has slept before.
Nanoseconds Headway::actionsWake() {
  Nanoseconds end = 0;
  for (const fsm::Object& object : fsm::engineOf(core_).population().objects()) {
    const fsm::Activity* activity = object.activity.get();
    if (activity == nullptr || activity->pause != fsm::Activity::Pause::Sleep ||
        !object.hasCleanup() || activity->timer.deadline() == never)
      continue;
    Digest sleep;
    sleep.add(&object);
    sleep.add(object.state);
    sleep.add(placeOf(activity->task));
    for (const fsm::Datum& value : object.peek().parameters)
      sleep.add(std::uint64_t{std::hash<fsm::Datum>()(value)});
    for (const Value value : activity->task.registers) sleep.add(value);
    if (actionSleeps_.insert(sleep.value()).second && count(&object))
      end = std::max(end, activity->timer.deadline());
  }
  return end;
}

}  // namespace tactus::vm
