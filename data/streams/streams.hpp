// Takes rows through their ON DATA hooks, and on to the store.
#pragma once

#include <deque>
#include <functional>

#include "data/points/names.hpp"
#include "data/store/stream_writer.hpp"
#include "vm/hooks/event_hooks.hpp"

namespace tactus::vm {
class Core;
}

namespace tactus::data {

// A field as it came from outside, in case a double can't hold it.
struct ExactField {
  std::string name;
  Field::Type type = Field::Type::Float;
  std::uint64_t bits = 0;
};

struct Row {
  vm::Value fields;  // a map
  Nanoseconds time = 0;
  std::vector<ExactField> exact;  // stored in place of a field that no hook has changed

  // The hooks that recorded this row. It skips them, so no hook can feed itself.
  std::vector<vm::EventHooks::Id> madeBy;
  vm::EventHooks::Id hook = 0;  // the last that it has entered
  vm::Value event;
  bool dropped = false;
  std::function<void()> onDone;
  // Whether a resumed script would store the row again. A reading from outside comes only once.
  bool mayRecur = false;
};

// Its rows go through the hooks one at a time, in order.
struct Stream {
  Stream(Store& store, std::string_view named) : name(named), writer(store, name) {}

  std::string name;
  StreamWriter writer;
  vm::Value nameAsValue;
  vm::EventHooks::Listeners listeners;
  std::deque<Row> rows;
  vm::TaskId pass = 0;
  std::uint32_t passBody = 0;
  std::uint64_t rowsDone = 0;
  bool advancing = false;
};

class Streams {
 public:
  using Observer = std::function<void(const Stream&, Nanoseconds time, std::span<const Item>)>;

  Streams(vm::Core& core, Store& store);

  // These two throw ScriptError. The first makes the stream if need be.
  Stream& obtain(std::string_view name);
  // With `atOnce`, only for a builtin, the hooks run before it returns, up to their first wait.
  // Says whether the row is through; otherwise it is the last of the stream's rows. Outside any
  // task, garbage may be collected before it returns.
  bool record(Stream& stream, Row row, bool atOnce);
  // For a source whose row was refused, and that has reported why.
  void noteLoss();
  // The row whose hook the task is running, or null.
  Row* rowOf(const vm::Task& task);
  // The observer is told of each row that is stored.
  void observe(Observer observer) { observer_ = std::move(observer); }

  // Unless it `keepsFields`, each stream's next file starts with the fields of its first row.
  void completeFiles(bool keepsFields);
  [[nodiscard]] bool isIdle() const { return busy_.empty(); }
  // Sources hand over all that they were holding back, however many rows then wait for hooks.
  void takeLastRows() { takesLastRows_ = true; }
  // Stores the rows that are in or before a hook as they stand.
  void abandonHooks();

  void markRoots() const;
  void archive(vm::Archive& archive);

 private:
  bool admit(Stream& stream, Row row, bool atOnce);
  void advance(Stream& stream, bool atOnce);
  const vm::Hook* nextHook(Stream& stream, Row& row);
  void followPass(Stream& stream);
  vm::Value eventFor(const Stream& stream, Row& row);
  void finish(Stream& stream, Row& row);
  void store(Stream& stream, const Row& row);
  bool isRepeat(const Stream& stream);

  vm::Core& core_;
  Store& store_;
  std::deque<Stream> all_;
  NameIndex<Stream> byName_;
  std::vector<Stream*> busy_;  // with a pass
  vm::Value blankEvent_;
  Observer observer_;
  std::vector<Item> items_;
  bool takesLastRows_ = false;
};

}  // namespace tactus::data
