// --journal and --resume: writes the whole state between slices. A message goes out to an
// instrument, and a text file is changed, only once a state that holds that has been written.
// A state in turn waits for the rows and values that were recorded before it.
#pragma once

#include <list>
#include <memory>
#include <string>
#include <vector>

#include "base/diagnostics/diagnostic.hpp"
#include "base/system/worker.hpp"
#include "host/journal/ledger.hpp"
#include "host/journal/options.hpp"
#include "host/journal/record_file.hpp"
#include "vm/events/event_loop.hpp"

namespace tactus::data {
class DataPath;
}
namespace tactus::drivers {
class Nodes;
}
namespace tactus::vm {
class Archive;
class ArchiveError;
class Runtime;
}  // namespace tactus::vm

namespace tactus::host {

class Workspace;

class Journal {
 public:
  // These three, in this order, throw InputError. Without --resume, they restore nothing.
  Journal(JournalOptions options, vm::EventLoop& loop, Reporter& reporter);
  void restoreProgram(std::vector<std::string> invocation, Workspace& workspace);
  void start(vm::Runtime& runtime, drivers::Nodes& nodes, data::DataPath& data);
  // Whether the earlier run had reached its end, so that there is nothing to resume.
  [[nodiscard]] bool wasComplete() const { return wasComplete_; }

  // Writes the state if it is time to.
  void consider(bool idle);
  // Writes the state at once. Says whether all has been written.
  bool flush();
  // Calls back once the present state has been written, or can't be.
  void whenWritten(std::function<void()> callback) { waiting_.push_back(std::move(callback)); }
  // Lets all messages go out, whether or not the journal has caught up.
  void openGates();
  // A run counts as completed only once the store has written its data, too.
  void markEnded(bool completed);

 private:
  struct GatedNode {
    GatedNode(std::string node, std::size_t index, drivers::Channel& channel,
              drivers::DeliveryCount& count)
        : name(std::move(node)), slot(index), gate(channel, count) {}

    std::string name;
    std::size_t slot;  // in the ledger
    drivers::Gate gate;
  };
  // A node's gate, as a record holds it.
  struct SavedGate {
    std::string name;
    std::size_t slot = 0;
    std::uint64_t written = 0;
    std::vector<std::string> commands;
    std::deque<vm::Author> authors;  // of those commands
  };
  friend void archiveItem(vm::Archive& archive, SavedGate& savedGate);

  // recovery.cpp
  void examineEarlierRun();
  void restoreState();
  [[noreturn]] void refuseDamage(const std::string& detail) const;
  [[noreturn]] void refuse(const vm::ArchiveError& error) const;
  void checkStoredData();
  void settle(std::vector<SavedGate>& savedGates);
  void makeGates(const std::vector<SavedGate>& savedGates);

  // journal.cpp
  void archiveBridge(vm::Archive& archive);
  [[nodiscard]] std::uint64_t changes() const;
  [[nodiscard]] bool holdsMessages() const;
  [[nodiscard]] bool isUrgent() const;
  std::string takeState();
  std::string takeProgram();
  void write(bool urgent);
  void written(const std::string& problem);
  void beat();

  JournalOptions options_;
  vm::EventLoop& loop_;
  Reporter& reporter_;
  Ledger ledger_;
  Records earlier_;
  std::shared_ptr<RecordWriter> writer_;  // callbacks hold it weakly, to notice our end
  std::vector<std::string> invocation_;
  Workspace* workspace_ = nullptr;
  vm::Runtime* runtime_ = nullptr;
  drivers::Nodes* nodes_ = nullptr;
  data::DataPath* data_ = nullptr;
  std::list<GatedNode> gatedNodes_;
  std::vector<std::function<void()>> waiting_;
  std::vector<std::function<void()>> sealed_;  // those that the write under way will satisfy
  bool wasComplete_ = false;
  // Until the runtime has begun, a state says only what the data folder holds.
  bool hasBegun_ = false;

  std::optional<std::uint64_t> revisionWritten_;
  std::optional<std::uint64_t> changesWritten_;
  std::optional<std::int64_t> runWritten_;
  std::uint64_t storedSeen_ = 0;  // the store's growth, as it was at the last look
  Nanoseconds lastLook_ = 0;
  Nanoseconds lastWrite_ = 0;
  Nanoseconds cost_ = 0;
  Nanoseconds lastSync_ = 0;
  bool writing_ = false;
  bool withheld_ = false;  // the last state wasn't written, because its data hadn't been
  bool stalled_ = false;
  bool failing_ = false;
  bool unsynced_ = false;
  vm::Timer wakeUp_;
  vm::Timer heartbeat_;
  vm::EventLoop::TimeHold hold_;
  Worker writingThread_;
  Worker syncingThread_;
};

}  // namespace tactus::host
