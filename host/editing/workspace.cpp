#include "host/editing/workspace.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "compiler/input/machine_files.hpp"
#include "compiler/live/build.hpp"
#include "vm/builtins/builtins.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/bytecode/source_archive.hpp"

namespace tactus::host {
namespace {

using compiler::live::Document;

constexpr std::size_t changesBetweenSweeps = 64;
// The name of the sequence in a workspace that was given no script.
constexpr std::string_view unnamedSequence = "sequence";

// The documents of the sequence, in order.
std::vector<Document*> sequenceOf(compiler::live::EditableProgram& editable) {
  std::vector<Document*> found;
  for (const compiler::InputFile& file : editable.texts.files) {
    const auto entry = editable.texts.documents.find(file.path);
    if (entry != editable.texts.documents.end() &&
        std::count(found.begin(), found.end(), &entry->second) == 0)
      found.push_back(&entry->second);
  }
  return found;
}

// The document that holds the sequence's line `index`, which is changed to count within it. An
// index past the last line belongs to the last document.
Document& documentAt(compiler::live::EditableProgram& editable, std::size_t& index) {
  const std::vector<Document*> documents = sequenceOf(editable);
  auto document = documents.begin();
  for (; *document != documents.back() && index >= (*document)->lines().size(); ++document)
    index -= (*document)->lines().size();
  return **document;
}

Workspace::Line lineOf(const Document& document, std::size_t index) {
  const Document::Line& line = document.lines()[index];
  return {line.id, document.path(), index + 1, line.text()};
}

}  // namespace

Workspace::Workspace(const vm::Builtins& builtins, compiler::CompileOptions options, bool isLive,
                     Reporter& reporter)
    : editable_(
          std::make_unique<compiler::live::EditableProgram>(builtins, std::move(options), isLive)),
      reporter_(reporter) {}
Workspace::~Workspace() = default;

vm::Program& Workspace::program() { return editable_->program; }
const std::vector<compiler::InputFile>& Workspace::files() const { return editable_->texts.files; }
bool Workspace::hasUnappliedEdits() const { return edited_; }
std::size_t Workspace::editsSinceLoad() const { return editsSinceLoad_; }
std::uint64_t Workspace::revision() const { return revision_; }

void Workspace::attach(vm::Runtime& runtime, std::function<void()> onNewEngine) {
  runtime_ = &runtime;
  onNewEngine_ = std::move(onNewEngine);
}

bool Workspace::load(std::vector<compiler::InputFile> files) {
  applyEdits();
  const auto isScript = [](const compiler::InputFile& file) {
    return !compiler::sml::isStateMachineFile(file.path);
  };
  if (std::none_of(files.begin(), files.end(), isScript))
    files.push_back({std::string(unnamedSequence), ""});
  const bool loaded = buildStrictly(std::move(files));
  if (loaded) editsSinceLoad_ = 0;
  if (runtime_ != nullptr) countChange();
  return loaded;
}

std::vector<compiler::InputFile> Workspace::texts() const {
  std::vector<compiler::InputFile> all;
  for (const auto& [path, document] : editable_->texts.documents) {
    std::string& text = *all.emplace_back(compiler::InputFile{path, ""}).text;
    for (const Document::Line& line : document.lines()) text.append(line.text()) += '\n';
  }
  for (const auto& [path, text] : editable_->texts.asRead) {
    if (!editable_->texts.documents.contains(path)) all.push_back({path, text});
  }
  return all;
}

std::optional<Place> Workspace::changeOnDisk() const {
  for (const auto& [path, before] : editable_->texts.asRead) {
    const std::string now = compiler::readInput({path});
    if (now == before) continue;
    const auto differs = std::mismatch(now.begin(), now.end(), before.begin(), before.end()).first;
    const SourceFile file(path, now);
    const std::size_t line = 1 + std::count(now.begin(), differs, '\n');
    return Place{.file = path, .line = line, .lineText = std::string(file.line(line))};
  }
  return std::nullopt;
}

std::size_t Workspace::lineCount() const {
  std::size_t count = 0;
  for (const Document* document : sequenceOf(*editable_)) count += document->lines().size();
  return count;
}

Workspace::Line Workspace::line(std::size_t index) const {
  const Document& document = documentAt(*editable_, index);
  return lineOf(document, index);
}

std::optional<std::size_t> Workspace::indexOf(vm::LineId id) const {
  std::size_t index = 0;
  for (const Document* document : sequenceOf(*editable_)) {
    for (const Document::Line& line : document->lines()) {
      if (line.id == id) return index;
      ++index;
    }
  }
  return std::nullopt;
}

std::optional<Workspace::Line> Workspace::lineWith(vm::LineId id) const {
  for (const auto& [path, document] : editable_->texts.documents) {
    for (std::size_t index = 0; index < document.lines().size(); ++index) {
      if (document.lines()[index].id == id) return lineOf(document, index);
    }
  }
  return std::nullopt;
}

Workspace::Line Workspace::lineIn(std::string_view file, std::size_t number) const {
  const Document* found = file.empty() ? sequenceOf(*editable_).back() : nullptr;
  Suggester suggester(file);
  for (const auto& [path, document] : editable_->texts.documents) {
    if (path == file || (found == nullptr && std::filesystem::path(path).filename() == file))
      found = &document;
    suggester.consider(path);
  }
  if (found == nullptr)
    throw InputError({}, fmt::format("no script {} is loaded", file), suggester.hint());
  if (number == 0 || number > found->lines().size()) {
    throw InputError({}, fmt::format("there is no line {}: {} has {}", number, found->path(),
                                     counted(found->lines().size(), "line")));
  }
  return lineOf(*found, number - 1);
}

void Workspace::noteEdit(std::vector<Diagnostic> problems) {
  edited_ = true;
  ++editsSinceLoad_;
  for (Diagnostic& problem : problems) reporter_.report(std::move(problem));
}

void Workspace::insertLine(std::size_t index, const std::string& text) {
  Document& document = documentAt(*editable_, index);
  noteEdit(document.insert(index, text));
}

void Workspace::replaceLine(std::size_t index, const std::string& text) {
  Document& document = documentAt(*editable_, index);
  noteEdit(document.replace(index, text));
}

void Workspace::deleteLine(std::size_t index) {
  Document& document = documentAt(*editable_, index);
  noteEdit(document.erase(index));
}

void Workspace::applyEdits() {
  if (!std::exchange(edited_, false)) return;
  buildLeniently();
  countChange();
}

void Workspace::countChange() {
  if (++changes_ % changesBetweenSweeps == 0) editable_->forgetOldTexts();
}

void Workspace::discard(const compiler::live::CompiledStatement& statement) {
  compiler::live::discardStatement(*editable_, statement);
}

void Workspace::reportTroubles() {
  std::set<std::string> current;
  for (const Diagnostic& trouble : troubles_) {
    const std::string key = trouble.place.lineText + '\n' + trouble.message;
    if (current.insert(key).second && !reportedTroubles_.contains(key)) reporter_.report(trouble);
  }
  reportedTroubles_ = std::move(current);
}

void Workspace::archive(vm::Archive& archive) {
  compiler::live::EditableProgram& editable = *editable_;
  vm::Program& program = editable.program;
  if (archive.isReading()) {
    editable.texts = {};
    program.machines() = {};
  }
  archive.use(editable.builtins);
  vm::archiveSources(archive, program.sources);
  program.functions.archive(archive);
  archive(program.statics, program.presets, program.parameters, program.deviceClasses,
          program.lineBefore, editable.parsing.lastId, editable.texts.files, editable.machineFiles,
          editsSinceLoad_);
  std::vector<std::pair<std::string, std::string>> read(editable.texts.asRead.begin(),
                                                        editable.texts.asRead.end());
  archive(read);
  const std::size_t documents = archive.count(editable.texts.documents.size());
  for (auto& [path, document] : editable.texts.documents) document.archive(archive);
  if (!archive.isReading()) return;

  editable.texts.asRead.insert(read.begin(), read.end());
  for (std::size_t index = 0; index < documents; ++index) {
    Document document(editable.parsing, "");
    document.archive(archive);
    editable.texts.documents.emplace(document.path(), document);
  }
  adoptGlobals();
  compiler::live::Troubles unused;
  compiler::live::Build build(editable, editable.texts, reporter_, {.troubles = &unused});
  if (!build.rebuildMachines()) throw vm::ArchiveError("its state machines don't compile");
}

void Workspace::adoptGlobals() { editable_->statics.emplace(editable_->program); }

}  // namespace tactus::host
