// WRITE_TEXT and APPEND_TEXT, in order, and once each even across a kill. With a journal, a change
// waits until a state holds it and what its file was like. As only one change is under way at a
// time, a kill leaves only that one in doubt, and the file tells whether it was made.
#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "data/files/text_change.hpp"
#include "vm/builtins/call.hpp"

namespace tactus::vm {
class Core;
}

namespace tactus::data {

class Store;

class TextFiles {
 public:
  // Calls back once a journal holds the present state. Changes are numbered from 1.
  using Gate = std::function<void(std::uint32_t number, std::function<void()> proceed)>;

  TextFiles(vm::Core& core, Store& store) : core_(core), store_(store) {}

  void gateWith(Gate gate) { gate_ = std::move(gate); }
  // Does the work of both builtins. It suspends the task, whose result is the file's path.
  void change(const vm::Call& call, TextChange change);
  [[nodiscard]] bool isIdle() const { return queue_.empty(); }

  void archive(vm::Archive& archive);
  // These three are for a journal that has been read. The last throws InputError.
  [[nodiscard]] std::uint32_t changesPlanned() const { return changesPlanned_; }
  // Describes the files that have less than was appended to them.
  [[nodiscard]] std::vector<std::string> findShortened() const;
  void resume();

 private:
  struct Job {
    vm::TaskId task = 0;
    TextChange change;
    std::optional<vm::Completion> done;
  };
  using SharedJob = std::shared_ptr<Job>;

  [[nodiscard]] std::string pathOf(const std::string& name) const;
  void begin();
  void make();
  template <typename Work, typename Next>
  void onDisk(Work work, Next next);
  void finish(const std::string& problem);
  void answer(const Job& job, const std::string& problem);
  void noteSize(const TextChange& change, std::uint64_t size);

  vm::Core& core_;
  Store& store_;
  Gate gate_;
  std::deque<SharedJob> queue_;
  std::uint32_t changesPlanned_ = 0;
  // The change that is under way: the first of the queue once its file has been looked at, or the
  // one that a journal holds.
  SharedJob planned_;
  TextBefore before_;
  // Changes that were made before a kill. Their tasks will run the builtin again, and then need
  // only its result.
  std::vector<SharedJob> made_;
  // The sizes of the files that were last appended to.
  std::deque<std::pair<std::string, std::uint64_t>> sizes_;
};

}  // namespace tactus::data
