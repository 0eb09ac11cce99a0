#include "data/runs/run_record.hpp"

#include <fmt/core.h>

#include "data/points/points.hpp"
#include "vm/tasks/core.hpp"
#include "vm/values/display.hpp"

namespace tactus::data {

Nanoseconds RunRecord::now() const { return core_.loop().clock().calendarNow(); }

void RunRecord::addParameter(std::string_view name, vm::Value value) {
  if (value.isUnset()) return;
  std::string shown;
  try {
    if (!value.isNumber()) shown = vm::display(value);
  } catch (const ScriptError& error) {
    shown = error.what();
  }
  store_.add(Entry::RunValue, {store_.run(), "parameter", name,
                               value.isNumber() ? Cell(value.number()) : Cell(shown), ""});
}

void RunRecord::begin(const vm::Map& given) {
  const RunNumber run = store_.run();
  store_.add(Entry::RunBegan, {run, now()});
  store_.log({.kind = Event::Kind::Run, .text = fmt::format("run {} began", run)});
  beginCycle();
  const vm::Program& program = core_.program();
  for (const vm::Slot slot : program.parameters) {
    const std::string& name = program.statics[vm::indexOf(slot)].text;
    if (given.get(name).isUnset()) addParameter(name, core_.statics()[vm::indexOf(slot)]);
  }
  given.forEach([this](vm::Value key, vm::Value value) { addParameter(vm::display(key), value); });
  for (const Point& point : points_.all()) {
    if (point.time != 0)
      store_.add(Entry::RunValue,
                 {run, "point", point.name, toCell(point.isUsable() ? point.value : vm::Value()),
                  point.unit});
  }
  digests_.clear();
  addTexts();
}

void RunRecord::beginCycle() { store_.add(Entry::Cycle, {store_.run(), store_.cycle(), now()}); }

void RunRecord::addTexts() {
  if (store_.run() == 0 || !textSource_) return;
  for (const RunText& file : textSource_()) {
    const std::string digest =
        fmt::format("{:016x}-{}", std::hash<std::string>()(file.text), file.text.size());
    if (std::exchange(digests_[file.path], digest) == digest) continue;
    if (std::exchange(stored_[file.path], digest) != digest)
      store_.add(Entry::Text, {digest, file.text});
    store_.add(Entry::RunText, {store_.run(), now(), file.role, file.path, digest});
  }
}

void RunRecord::end(std::string_view outcome) {
  addTexts();
  store_.log(
      {.kind = Event::Kind::Run, .text = fmt::format("run {} ended: {}", store_.run(), outcome)});
  store_.add(Entry::RunEnded, {store_.run(), now(), outcome});
}

}  // namespace tactus::data
