#include "data/streams/streams.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "data/store/store.hpp"
#include "data/streams/row_items.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/hooks/event_hooks.hpp"
#include "vm/tasks/core.hpp"
#include "vm/values/display.hpp"

namespace tactus::data {
namespace {

enum EventEntry : std::uint8_t { EventName, EventValue, EventTime };

}  // namespace

void archiveItem(vm::Archive& archive, ExactField& field) {
  archive(field.name, field.type, field.bits);
}

void archiveItem(vm::Archive& archive, Row& row) {
  archive(row.fields, row.time, row.exact, row.madeBy, row.hook, row.event, row.dropped);
  // The journal's process may have gone on to store it.
  row.mayRecur = row.mayRecur || archive.isReading();
}

Streams::Streams(vm::Core& core, Store& store)
    : core_(core),
      store_(store),
      blankEvent_(core.heap().map(
          {{"name", vm::Value(0.0)}, {"value", vm::Value(0.0)}, {"time", vm::Value(0.0)}})) {}

Stream& Streams::obtain(std::string_view name) {
  if (const auto found = byName_.find(name); found != byName_.end()) return *found->second;
  checkName(name, "stream");
  if (all_.size() >= limits::streams) {
    throw ScriptError(fmt::format("there are more streams than the limit of {}", limits::streams),
                      "put what varies into a field of one stream");
  }
  const vm::Value text = core_.heap().text(name);
  Stream& stream = all_.emplace_back(store_, name);
  stream.nameAsValue = text;
  byName_.emplace(stream.name, &stream);
  return stream;
}

// One burst from a source can make more garbage than the memory limit allows, before the runtime
// next looks.
bool Streams::record(Stream& stream, Row row, bool atOnce) {
  const bool isThrough = admit(stream, std::move(row), atOnce);
  if (!atOnce && core_.heap().wantsCollection() && core_.scheduler().running() == nullptr)
    core_.collectGarbage();
  return isThrough;
}

bool Streams::admit(Stream& stream, Row row, bool atOnce) {
  checkRow(row.fields.map());
  if (stream.rows.empty() &&
      core_.part<vm::EventHooks>().find(stream.listeners, vm::Topic::Data, stream.name).empty()) {
    store(stream, row);
    return true;
  }
  if (stream.rows.size() >= limits::queuedRows && (atOnce || !takesLastRows_)) {
    // A source counts its own losses, but a hook that fails counts for nothing.
    if (atOnce) store_.noteLoss();
    throw ScriptError(fmt::format("the limit of {} rows is waiting for a hook of the stream {}",
                                  limits::queuedRows, stream.name));
  }
  // The hooks may change it, and so may its maker.
  row.fields = copyRow(core_.heap(), row.fields.map());
  const std::uint64_t number = stream.rowsDone + stream.rows.size();
  stream.rows.push_back(std::move(row));
  advance(stream, atOnce);
  return stream.rowsDone > number;
}

void Streams::noteLoss() { store_.noteLoss(); }

const vm::Hook* Streams::nextHook(Stream& stream, Row& row) {
  if (row.dropped) return nullptr;
  const vm::EventHooks& hooks = core_.part<vm::EventHooks>();
  for (const vm::EventHooks::Id id : hooks.find(stream.listeners, vm::Topic::Data, stream.name)) {
    if (id <= row.hook || std::find(row.madeBy.begin(), row.madeBy.end(), id) != row.madeBy.end())
      continue;
    row.hook = id;
    return hooks.hook(id);
  }
  return nullptr;
}

vm::Value Streams::eventFor(const Stream& stream, Row& row) {
  row.event = core_.heap().copy(blankEvent_.map());
  const std::span<vm::Map::Entry> entries = row.event.map().entries();
  entries[EventName].value = stream.nameAsValue;
  entries[EventValue].value = row.fields;
  entries[EventTime].value = vm::Value(toSeconds(row.time));
  return row.event;
}

void Streams::advance(Stream& stream, bool atOnce) {
  if (std::exchange(stream.advancing, true)) return;
  while (stream.pass == 0 && !stream.rows.empty()) {
    Row& row = stream.rows.front();
    const vm::Hook* hook = nextHook(stream, row);
    if (hook == nullptr) {
      finish(stream, row);
      continue;
    }
    const auto makeEvent = [&] { return eventFor(stream, row); };
    stream.passBody = hook->body;
    stream.pass = hook->start(core_, std::cref(makeEvent)).id;
    followPass(stream);
    if (atOnce) core_.scheduler().runAtOnce(stream.pass);
  }
  stream.advancing = false;
}

void Streams::followPass(Stream& stream) {
  busy_.push_back(&stream);
  core_.scheduler().whenEnded(stream.pass, [this, &stream](const vm::Task& ended) {
    stream.pass = 0;
    std::erase(busy_, &stream);
    vm::reportFailedPass(core_, stream.passBody, ended);
    Row& row = stream.rows.front();
    const vm::Value event = std::exchange(row.event, vm::Value());
    const vm::Value fields =
        event.isMap() ? event.map().get(blankEvent_.map().entries()[EventValue].key) : row.fields;
    if (fields.isMap()) {
      row.fields = fields;
    } else {
      core_.reporter().warn(fmt::format(
          "a hook left no map in $event.value, so the row of {} goes on as it was", stream.name));
    }
    advance(stream, false);
  });
}

void Streams::finish(Stream& stream, Row& row) {
  if (!row.dropped) store(stream, row);
  const std::function<void()> onDone = std::move(row.onDone);
  stream.rows.pop_front();
  ++stream.rowsDone;
  if (onDone) onDone();
}

bool Streams::isRepeat(const Stream& stream) {
  Repeats* repeats = store_.repeats();
  if (repeats == nullptr) return false;
  if (repeats->takeRow(stream.name, items_)) return true;
  if (repeats->noteMismatch(stream.name)) {
    core_.reporter().warn(
        fmt::format("the stream {} may have its last rows from before the crash twice",
                    stream.name),
        "the script records them with other values this time, so both are kept");
  }
  return false;
}

void Streams::store(Stream& stream, const Row& row) {
  std::forward_list<std::string> texts;
  const RowProblem problem = toItems(row, items_, texts);
  if (!row.mayRecur || !isRepeat(stream)) stream.writer.write(row.time, items_);
  if (!row.mayRecur) store_.noteReading();
  if (observer_) observer_(stream, row.time, items_);
  if (problem.losesField) store_.noteLoss();
  if (!problem.message.empty())
    core_.reporter().warn(fmt::format("in the stream {}, {}", stream.name, problem.message));
}

Row* Streams::rowOf(const vm::Task& task) {
  if (busy_.empty()) return nullptr;
  const vm::Task* root = &task;
  while (root->parent != 0) root = core_.scheduler().find(root->parent);
  const auto found = std::find_if(busy_.rbegin(), busy_.rend(),
                                  [root](const Stream* one) { return one->pass == root->id; });
  return found == busy_.rend() ? nullptr : &(*found)->rows.front();
}

void Streams::completeFiles(bool keepsFields) {
  for (Stream& stream : all_) stream.writer.complete(keepsFields);
}

void Streams::abandonHooks() {
  for (Stream* stream : busy_) {
    core_.reporter().warn(fmt::format(
        "a hook of the stream {} hasn't ended, so {} stored without it", stream->name,
        counted(stream->rows.size(), "row") + (stream->rows.size() == 1 ? " is" : " are")));
    for (Row& row : stream->rows) row.hook = UINT64_MAX;
    core_.scheduler().cancel(stream->pass);
  }
}

void Streams::markRoots() const {
  vm::Heap::mark(blankEvent_);
  for (const Stream& stream : all_) {
    vm::Heap::mark(stream.nameAsValue);
    for (const Row& row : stream.rows) vm::Heap::mark(std::array{row.fields, row.event});
  }
}

void Streams::archive(vm::Archive& archive) {
  const std::size_t count = archive.count(all_.size());
  for (std::size_t index = 0; index < count; ++index) {
    const std::string name = archive.pass(archive.isReading() ? std::string() : all_[index].name);
    Stream& stream = obtain(name);
    std::vector<std::pair<std::string, std::string>> units(stream.writer.units().begin(),
                                                           stream.writer.units().end());
    archive(stream.rows, stream.pass, stream.passBody, units);
    if (!archive.isReading()) continue;
    for (const auto& [field, unit] : units) stream.writer.setUnit(field, unit);
    if (stream.pass != 0) followPass(stream);
  }
}

}  // namespace tactus::data
