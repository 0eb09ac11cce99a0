#include "data/service/text_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "base/text/strings.hpp"
#include "data/store/store.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/tasks/core.hpp"

namespace tactus::data {
namespace {

constexpr std::size_t mostSizes = 256;

}  // namespace

std::string TextFiles::pathOf(const std::string& name) const {
  return std::filesystem::path(store_.path()) / "files" / name;
}

void TextFiles::change(const vm::Call& call, TextChange change) {
  const auto job = std::make_shared<Job>(Job{call.task().id, std::move(change), call.suspend()});
  const auto isIt = [job](const SharedJob& made) {
    return made->task == job->task && made->change == job->change;
  };
  if (store_.discards() || std::any_of(made_.begin(), made_.end(), isIt)) {
    // It stays listed until the task has its result, or a state would know of neither.
    core_.loop().inBackground([] {},
                              [this, job, isIt] {
                                std::erase_if(made_, isIt);
                                answer(*job, "");
                              });
    return;
  }
  queue_.push_back(job);
  if (queue_.size() == 1) begin();
}

// `work` gets the path and the change that is first in the queue, on another thread.
template <typename Work, typename Next>
void TextFiles::onDisk(Work work, Next next) {
  struct Outcome {
    std::invoke_result_t<Work, std::string, TextChange> result{};
    std::string problem;
  };
  const auto outcome = std::make_shared<Outcome>();
  core_.loop().inBackground(
      [outcome, work, job = queue_.front(), path = pathOf(queue_.front()->change.name)] {
        try {
          outcome->result = work(path, job->change);
        } catch (const std::exception& error) {
          outcome->problem = error.what();
        }
      },
      [this, outcome, next] {
        if (!outcome->problem.empty()) return finish(outcome->problem);
        next(outcome->result);
      });
}

void TextFiles::begin() {
  if (!gate_) return make();
  onDisk(lookBefore, [this](const TextBefore& before) {
    planned_ = queue_.front();
    before_ = before;
    gate_(++changesPlanned_, [this] { make(); });
  });
}

void TextFiles::make() {
  onDisk(makeChange, [this](std::uint64_t size) {
    noteSize(queue_.front()->change, size);
    finish("");
  });
}

void TextFiles::finish(const std::string& problem) {
  const SharedJob job = std::move(queue_.front());
  queue_.pop_front();
  planned_.reset();
  answer(*job, problem);
  if (!queue_.empty()) begin();
}

void TextFiles::answer(const Job& job, const std::string& problem) {
  if (!job.done) return;
  (*job.done)([&] {
    if (!problem.empty()) throw ScriptError(problem);
    return core_.heap().text(pathOf(job.change.name));
  });
}

void TextFiles::noteSize(const TextChange& change, std::uint64_t size) {
  std::erase_if(sizes_, [&change](const auto& one) { return one.first == change.name; });
  if (change.appends) sizes_.emplace_back(change.name, size);
  if (sizes_.size() > mostSizes) sizes_.pop_front();
}

// The rest of the queue hasn't touched any file, and its tasks will run their builtins again.
void TextFiles::archive(vm::Archive& archive) {
  const auto describe = [&archive](SharedJob& job) {
    if (archive.isReading()) job = std::make_shared<Job>();
    archive(job->task, job->change.name, job->change.text);
    // A copy, because another thread may be reading the change.
    const bool appends = archive.pass(job->change.appends);
    if (archive.isReading()) job->change.appends = appends;
  };
  archive(changesPlanned_, sizes_);
  if (archive.pass(planned_ != nullptr)) {
    describe(planned_);
    archive(before_.size, before_.digest);
  }
  made_.resize(archive.count(made_.size()));
  for (SharedJob& job : made_) describe(job);
}

std::vector<std::string> TextFiles::findShortened() const {
  std::vector<std::string> found;
  for (const auto& [name, expected] : sizes_) {
    if (planned_ && !planned_->change.appends && planned_->change.name == name) continue;
    std::error_code error;
    const std::uint64_t size = std::filesystem::file_size(pathOf(name), error);
    if (!error && size >= expected) continue;
    found.push_back(fmt::format("{} had {} before the crash, and {}", pathOf(name),
                                counted(expected, "byte"),
                                error ? "is missing" : fmt::format("has only {}", size)));
  }
  return found;
}

void TextFiles::resume() try {
  // A loss that has been accepted must not refuse the next resume too.
  for (auto& [name, size] : sizes_) {
    std::error_code error;
    size = std::min<std::uint64_t>(size, std::filesystem::file_size(pathOf(name), error));
    if (error) size = 0;
  }
  std::erase_if(sizes_, [](const auto& one) { return one.second == 0; });
  if (const SharedJob job = std::exchange(planned_, nullptr)) {
    const std::string path = pathOf(job->change.name);
    const TextRecovery recovery = recoverChange(path, job->change, before_);
    if (recovery.isMade) made_.push_back(job);
    if (!job->change.appends) noteSize(job->change, 0);
    if (!recovery.keptAs.empty()) {
      core_.reporter().warn(
          fmt::format("{} was changed after the crash, and the script is about to replace it",
                      path),
          "its present text is kept in " + recovery.keptAs);
    }
  }
  std::erase_if(
      made_, [this](const SharedJob& job) { return core_.scheduler().find(job->task) == nullptr; });
} catch (const StorageError& error) {
  throw InputError({}, error.what(), "mend that, and resume again");
}

}  // namespace tactus::data
