// One change of a workspace: read, check, generate, and hand over.
#include <algorithm>
#include <unordered_map>
#include <utility>

#include "compiler/seq/checks/passes.hpp"
#include "compiler/seq/load.hpp"
#include "compiler/sml/domain.hpp"
#include "host/editing/store.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/snapshot/snapshot.hpp"
#include "vm/runtime/runtime.hpp"
#include "vm/sequence/sequencer.hpp"
#include "vm/tasks/migration.hpp"

namespace tactus::live {
namespace {

using Origin = Function::Origin;

std::vector<std::uint32_t> machineFunctions(const Program& program) {
  std::vector<std::uint32_t> numbers;
  program.functions.forEach([&numbers](const Function& function) {
    if (function.origin == Origin::Machines && !function.identity.empty())
      numbers.push_back(function.number);
  });
  return numbers;
}

// Whatever it hasn't committed is undone when it goes.
class Build {
 public:
  // With `troubles`, it is lenient.
  Build(Store& store, Texts& texts, Troubles* troubles)
      : store_(store),
        program_(store.program),
        texts_(texts),
        troubles_(troubles),
        out_(program_.sources),
        lineBefore_(program_.lineBefore) {}
  Build(const Build&) = delete;
  Build& operator=(const Build&) = delete;

  ~Build() {
    forEachStatement(script_.main, [this](seq::Statement& used) {
      if (used.line != 0) lenders_[used.line]->giveBack(used);
    });
    engine_.reset();
    for (const std::uint32_t number : newNumbers_) program_.functions.remove(number);
    if (!oldModel_) return;
    program_.machines() = std::move(*oldModel_);
    for (const std::uint32_t number : machineFunctions(program_)) {
      if (!std::exchange(program_.functions[number].superseded, false))
        program_.functions.remove(number);
    }
  }

  Diagnostics& out() { return out_; }

  bool check() {
    CompileOptions options = store_.options;
    options.wantsWarnings = troubles_ == nullptr;
    script_.form = store_.isLive ? seq::Script::Form::Live : seq::Script::Form::Fixed;
    script_.outsideFunctions = callableFunctions(program_, Origin::Prompt);
    std::vector<sml::Request> requests;
    seq::load(
        texts_.files, [this](const auto& file, const auto& take) { feed(file, take); }, script_,
        requests, out_);
    // -D has done its work at the start, and must not stand in the way of an edit.
    if (store_.runtime != nullptr)
      std::erase_if(options.definitions,
                    [this](const auto& one) { return !isParameter(one.name); });
    const bool checkable = script_.complete && !out_.full();
    if (checkable) seq::checkScript(script_, store_.builtins, options, out_);
    if (compileMachines(requests) && checkable)
      seq::checkNames(script_, store_.builtins, options, program_.machines(), out_);
    return !out_.hasErrors();
  }

  bool compileMachines(const std::vector<sml::Request>& requests) {
    for (const sml::Request& request : requests) machineFiles_.push_back(request.file.path);
    if (store_.runtime != nullptr && !machinesChanged()) return true;
    const sml::Loaded loaded = sml::load(
        requests, [this](const InputFile& file) { return read(file); }, program_.sources, out_);
    if (!loaded.complete || out_.full()) return false;
    if (store_.runtime != nullptr) snapshot_ = store_.runtime->captureMachines();
    oldMachineFunctions_ = machineFunctions(program_);
    for (const std::uint32_t number : oldMachineFunctions_)
      program_.functions[number].superseded = true;
    oldModel_ = std::exchange(program_.machines(), {});
    sml::compileDomains(loaded, program_, *store_.statics, out_);
    return true;
  }

  bool generate() {
    const std::vector<std::string> identities = identitiesOf(script_);
    newNumbers_ = assignNumbers(script_, identities, program_);
    generated_ = seq::generate(script_, store_.builtins, program_.sources, *store_.statics);
    for (std::size_t index = 0; index < identities.size(); ++index)
      generated_.functions[index].identity = identities[index];
    if (store_.runtime == nullptr) return true;
    try {
      if (troubles_ == nullptr) checkTasks();
      if (oldModel_) engine_ = store_.runtime->engineFrom(snapshot_);
    } catch (const InputError& error) {
      out_.add(error, {});
    }
    return !out_.hasErrors();
  }

  void commit() {
    markRemoved();
    install(std::move(generated_), program_);
    program_.lineBefore = std::move(lineBefore_);
    newNumbers_.clear();
    // The old engine points into the old model until it has been replaced.
    const std::optional<fsm::Model> oldModel = keepModel();
    ++store_.revision;
    if (store_.runtime == nullptr) return;
    store_.runtime->adoptStatics({});
    if (engine_) {
      store_.runtime->adoptEngine(std::move(engine_));
      store_.onNewEngine();
    }
    store_.runtime->adoptCode();
  }

  std::optional<fsm::Model> keepModel() {
    store_.machineFiles = machineFiles_;
    for (const std::uint32_t number : oldMachineFunctions_) program_.functions.remove(number);
    return std::exchange(oldModel_, std::nullopt);
  }

  // Says whether any error was on a line that wasn't skipped yet.
  bool refuseLines() {
    std::map<std::uint32_t, std::pair<std::uint32_t, LineId>> lines;
    for (const auto& [path, document] : texts_.documents) {
      for (const Document::Line& line : document.lines()) {
        if (line.parsed)
          lines[line.parsed->statement.span.begin] = {line.parsed->statement.span.end, line.id};
      }
    }
    bool more = false;
    for (const auto& [span, diagnostic] : out_.found()) {
      const auto after = lines.upper_bound(span.begin);
      if (diagnostic.severity != Severity::Error || after == lines.begin()) continue;
      const auto [end, id] = std::prev(after)->second;
      if (span.begin <= end) more = troubles_->refused.try_emplace(id, diagnostic).second || more;
    }
    return more;
  }

  // Files that nothing includes any more are let go.
  void dropUnread() {
    std::erase_if(texts_.documents,
                  [this](const auto& entry) { return !read_.contains(entry.first); });
    std::erase_if(texts_.asRead, [this](const auto& entry) {
      return !read_.contains(entry.first) && (oldModel_ || !sml::isStateMachineFile(entry.first));
    });
  }

 private:
  [[nodiscard]] bool isParameter(const std::string& name) const {
    return std::any_of(script_.main.begin(), script_.main.end(), [&name](const auto& line) {
      return line.kind == seq::Statement::Kind::Param && !line.broken &&
             line.operands[0].text == name;
    });
  }

  // A strict build reads each file from disk, and a lenient one only those that are new to it.
  std::string read(const InputFile& file) {
    read_.insert(file.path);
    if (file.text) return *file.text;
    const auto known = texts_.asRead.find(file.path);
    if (troubles_ != nullptr && known != texts_.asRead.end()) return known->second;
    return texts_.asRead[file.path] = readInput(file);
  }

  [[nodiscard]] bool machinesChanged() const {
    if (machineFiles_ != store_.machineFiles) return true;
    const auto differs = [this](const auto& entry) {
      try {
        return !texts_.documents.contains(entry.first) && readInput({entry.first}) != entry.second;
      } catch (const InputError&) {
        return true;
      }
    };
    return troubles_ == nullptr && std::any_of(texts_.asRead.begin(), texts_.asRead.end(), differs);
  }

  Document& documentOf(const InputFile& file) {
    const auto known = texts_.documents.find(file.path);
    // The unnamed sequence has no file to be read from.
    if (known != texts_.documents.end() && (troubles_ != nullptr || file.text)) {
      read_.insert(file.path);
      return known->second;
    }
    const std::string text = read(file);
    Document& document =
        texts_.documents.try_emplace(file.path, store_.parsing, file.path).first->second;
    document.setText(text);
    for (const Document::Line& line : document.lines()) {
      if (troubles_ == nullptr || !line.isBroken()) continue;
      for (const Diagnostic& problem : line.parsed->problems) store_.reporter.report(problem);
    }
    return document;
  }

  void feed(const InputFile& file, const seq::TakeStatement& take) {
    Document& document = documentOf(file);
    document.renumber();
    lineBefore_.resize(store_.parsing.lastId + 1);
    lenders_.resize(lineBefore_.size());
    for (const auto& [gone, before] : document.deleted()) lineBefore_[gone] = before;
    std::vector<seq::Statement> statements;
    statements.reserve(document.lines().size());
    for (const Document::Line& line : document.lines()) {
      if (!line.parsed) continue;
      statements.emplace_back(line.parsed->lend()).line = line.id;
      lenders_[line.id] = line.parsed.get();
      if (troubles_ != nullptr || file.text) continue;
      for (const Diagnostic& problem : line.parsed->problems)
        out_.add(line.parsed->statement.span, problem);
    }
    if (troubles_ != nullptr || (file.text && store_.isLive)) {
      Troubles ignored;
      mend(statements, file.path == lastScript(), troubles_ != nullptr ? *troubles_ : ignored,
           program_.sources, script_.texts);
    }
    // An INCLUDE line comes after the lines that it brings.
    auto next = statements.begin();
    for (const Document::Line& line : document.lines()) {
      if (next != statements.end() && next->line == line.id) {
        if (!take(std::move(*next))) return;
        ++next;
      }
      lineBefore_[line.id] = std::exchange(lastLine_, line.id);
    }
    while (next != statements.end()) take(std::move(*next++));
  }

  [[nodiscard]] const std::string& lastScript() const {
    return std::find_if(texts_.files.rbegin(), texts_.files.rend(),
                        [](const InputFile& file) { return !sml::isStateMachineFile(file.path); })
        ->path;
  }

  void checkTasks() const {
    std::unordered_map<std::uint32_t, const Function*> fresh;
    for (const Function& function : generated_.functions) fresh.emplace(function.number, &function);
    store_.runtime->scheduler().forEachTask([&](const Task& task) {
      for (const Frame& frame : task.frames) {
        const Function& now = program_.functions[frame.function->number];
        // A hook that is gone is disarmed.
        if (now.origin != Origin::Script ||
            (task.role != Task::Role::Sequence && !fresh.contains(now.number)))
          continue;
        if (!fresh.contains(now.number)) {
          throw InputError(program_.sources.place(now.declaredAt),
                           "the sequence is inside this, and it is gone or takes other parameters",
                           "reload when the sequence has left it, or ABORT first");
        }
        if (auto why = obstacle(program_, lineBefore_, frame, *fresh.at(now.number))) {
          throw InputError(std::move(why->place), std::move(why->message),
                           "reload when the sequence has left it, or ABORT first");
        }
      }
    });
  }

  // A hook or interlock whose first line merely has an error stays as it was.
  void markRemoved() {
    std::set<std::string> troubled;
    for (const Function& function : generated_.functions) {
      for (const LineId line : function.troubledLines) troubled.insert("@" + std::to_string(line));
    }
    std::vector<std::uint32_t> removed;
    program_.functions.forEach([&](const Function& function) {
      if (function.origin == Origin::Script &&
          !troubled.contains(function.identity.substr(0, function.identity.find(' ')))) {
        removed.push_back(function.number);
      }
    });
    for (const std::uint32_t number : removed) program_.functions[number].origin = Origin::Removed;
  }

  Store& store_;
  Program& program_;
  Texts& texts_;
  Troubles* troubles_;
  Diagnostics out_;
  seq::Script script_;
  seq::Generated generated_;
  std::vector<LineId> lineBefore_;
  std::vector<const Parsed*> lenders_;  // by line
  LineId lastLine_ = 0;
  std::set<std::string> read_;
  std::vector<std::uint32_t> newNumbers_;
  std::vector<std::string> machineFiles_;
  std::optional<fsm::Model> oldModel_;
  std::vector<std::uint32_t> oldMachineFunctions_;
  fsm::Snapshot snapshot_;
  std::unique_ptr<fsm::Engine> engine_;
};

}  // namespace

std::vector<seq::OutsideFunction> callableFunctions(const Program& program, Origin origin) {
  std::vector<seq::OutsideFunction> found;
  program.functions.forEach([&](const Function& function) {
    // A device's functions have its name in front.
    if (function.origin == origin && function.kind == Function::Kind::Named &&
        function.identity.starts_with(function.name + "/")) {
      found.push_back({function.name, function.number, function.parameterCount});
    }
  });
  return found;
}

std::vector<std::uint32_t> assignNumbers(seq::Script& script,
                                         const std::vector<std::string>& identities,
                                         Program& program) {
  std::unordered_map<std::string_view, std::uint32_t> known = {{"main", Functions::main}};
  program.functions.forEach([&known](const Function& function) {
    if (!function.identity.empty()) known.emplace(function.identity, function.number);
  });
  std::vector<std::uint32_t> added;
  for (const std::string& identity : identities) {
    const auto found = known.find(identity);
    script.numbers.push_back(found != known.end() ? found->second
                                                  : added.emplace_back(program.functions.add({})));
  }
  for (const seq::OutsideFunction& outside : script.outsideFunctions)
    script.numbers.push_back(outside.number);
  return added;
}

bool buildStrictly(Store& store, Texts candidate) {
  Build build(store, candidate, nullptr);
  const bool sound = build.check() && build.generate();
  for (Diagnostic& diagnostic : build.out().take()) store.reporter.report(std::move(diagnostic));
  if (sound) {
    build.dropUnread();
    build.commit();
    store.texts = std::move(candidate);
    store.troubles.clear();
  }
  for (auto& [path, document] : store.texts.documents) {
    document.renumber();
    document.forgetDeleted();
  }
  return sound;
}

void buildLeniently(Store& store) {
  Troubles troubles;
  for (;;) {
    troubles.strays.clear();
    Build build(store, store.texts, &troubles);
    if (build.check() && build.generate()) {
      build.commit();
      break;
    }
    if (build.refuseLines()) continue;
    for (Diagnostic& diagnostic : build.out().take()) store.reporter.report(std::move(diagnostic));
    store.reporter.report(
        {.message = "the edits have not taken effect, and the sequence is paused"});
    store.runtime->sequencer().pause();
    return;
  }
  for (auto& [path, document] : store.texts.documents) document.forgetDeleted();
  store.troubles = std::move(troubles.strays);
  for (auto& [line, diagnostic] : troubles.refused) {
    if (!troubles.unreachable.contains(line)) store.troubles.push_back(std::move(diagnostic));
  }
}

bool buildMachines(Store& store) {
  Troubles unused;
  Build build(store, store.texts, &unused);
  std::vector<sml::Request> requests;
  requests.reserve(store.machineFiles.size());
  for (const std::string& path : store.machineFiles) requests.push_back({{path}});
  if (!build.compileMachines(requests) || build.out().hasErrors()) return false;
  build.keepModel();
  return true;
}

}  // namespace tactus::live
