// How a workspace compiles a change, and hands the result to the runtime.
#include <unordered_map>
#include <utility>

#include "compiler/live/build.hpp"
#include "host/editing/globals.hpp"
#include "host/editing/workspace.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/snapshot/snapshot.hpp"
#include "vm/runtime/runtime.hpp"
#include "vm/sequence/sequencer.hpp"
#include "vm/tasks/migration.hpp"

namespace tactus::host {
namespace {

// Throws InputError if a task is in code from which it couldn't be moved onto the build's.
void checkTasksCanMove(vm::Runtime& runtime, const compiler::live::Build& build) {
  const vm::Program& program = runtime.program();
  std::unordered_map<std::uint32_t, const vm::Function*> fresh;
  for (const vm::Function& function : build.newFunctions())
    fresh.emplace(function.number, &function);
  runtime.scheduler().forEachTask([&](const vm::Task& task) {
    for (const vm::Frame& frame : task.frames) {
      const vm::Function& now = program.functions[frame.function->number];
      // A hook that is gone is disarmed.
      if (now.origin != vm::Function::Origin::Script ||
          (task.role != vm::Task::Role::Sequence && !fresh.contains(now.number)))
        continue;
      if (!fresh.contains(now.number)) {
        throw InputError(program.sources.place(now.declaredAt),
                         "the sequence is inside this, and it is gone or takes other parameters",
                         "reload when the sequence has left it, or ABORT first");
      }
      if (auto why = vm::obstacle(program, build.lineBefore(), frame, *fresh.at(now.number))) {
        throw InputError(std::move(why->place), std::move(why->message),
                         "reload when the sequence has left it, or ABORT first");
      }
    }
  });
}

}  // namespace

// One attempt at a change.
class Workspace::Change {
 public:
  Change(Workspace& workspace, compiler::live::Texts& texts, compiler::live::Troubles* troubles)
      : build(*workspace.editable_, texts, workspace.reporter_,
              {.troubles = troubles,
               .isRunning = workspace.runtime_ != nullptr,
               .beforeNewMachines = [this] { captureMachines(); }}),
        workspace_(workspace),
        runtime_(workspace.runtime_),
        isStrict_(troubles == nullptr) {}

  // Does all that can fail. False on an error, which is among the build's diagnostics.
  bool prepare() {
    if (!build.check()) return false;
    build.generate();
    if (runtime_ == nullptr) return true;
    try {
      if (isStrict_) checkTasksCanMove(*runtime_, build);
      if (build.replacesMachines()) engine_ = runtime_->engineFrom(snapshot_);
    } catch (const InputError& error) {
      build.diagnostics().add(error, {});
    }
    return !build.diagnostics().hasErrors();
  }

  void commit() {
    // The old engine points into the old model until it has been replaced.
    const std::optional<vm::fsm::Model> oldModel = build.commit();
    ++workspace_.revision_;
    if (runtime_ == nullptr) return;
    runtime_->adoptStatics({});
    if (engine_) {
      runtime_->adoptEngine(std::move(engine_));
      workspace_.onNewEngine_();
    }
    runtime_->adoptCode();
  }

  void reportDiagnostics() {
    for (Diagnostic& diagnostic : build.diagnostics().take())
      workspace_.reporter_.report(std::move(diagnostic));
  }

  compiler::live::Build build;

 private:
  void captureMachines() {
    if (runtime_ != nullptr) snapshot_ = runtime_->captureMachines();
  }

  Workspace& workspace_;
  vm::Runtime* runtime_;  // null before the program has started
  bool isStrict_;
  vm::fsm::Snapshot snapshot_;
  // It points into the build's new model, so it must be destroyed before the build.
  std::unique_ptr<vm::fsm::Engine> engine_;
};

bool Workspace::buildStrictly(std::vector<compiler::InputFile> files) {
  compiler::live::Texts candidate = editable_->texts;
  candidate.files = std::move(files);
  Change change(*this, candidate, nullptr);
  const bool sound = change.prepare();
  change.reportDiagnostics();
  if (sound) {
    change.build.dropUnread();
    change.commit();
    editable_->texts = std::move(candidate);
    troubles_.clear();
  }
  for (auto& [path, document] : editable_->texts.documents) {
    document.renumber();
    document.forgetDeleted();
  }
  return sound;
}

void Workspace::buildLeniently() {
  compiler::live::Troubles troubles;
  for (;;) {
    troubles.strays.clear();
    Change change(*this, editable_->texts, &troubles);
    if (change.prepare()) {
      change.commit();
      break;
    }
    if (change.build.refuseLines()) continue;
    change.reportDiagnostics();
    reporter_.report({.message = "the edits have not taken effect, and the sequence is paused"});
    runtime_->sequencer().pause();
    return;
  }
  for (auto& [path, document] : editable_->texts.documents) document.forgetDeleted();
  troubles_ = std::move(troubles.strays);
  for (auto& [line, diagnostic] : troubles.refused) {
    if (!troubles.unreachable.contains(line)) troubles_.push_back(std::move(diagnostic));
  }
}

std::optional<compiler::live::CompiledStatement> Workspace::compileStatement(
    const std::string& origin, const std::string& text, std::vector<std::string> locals,
    Reporter& reporter) {
  applyEdits();
  compiler::live::VisibleVariables visible{.locals = std::move(locals)};
  for (const Global& global : globalsOf(*runtime_)) visible.globals.emplace_back(global.name);
  auto statement =
      compiler::live::compileStatement(*editable_, origin, text, std::move(visible), reporter);
  if (!statement) return std::nullopt;
  runtime_->adoptStatics(statement->lentStatics);
  if (statement->defines) ++revision_;
  return statement;
}

}  // namespace tactus::host
