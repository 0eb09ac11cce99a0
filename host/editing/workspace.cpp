#include "host/editing/workspace.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "compiler/sml/load.hpp"
#include "host/editing/store.hpp"
#include "vm/builtins/builtins.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/bytecode/source_archive.hpp"

namespace tactus {
namespace {

using live::Document;

// The documents of the sequence, in order.
std::vector<Document*> sequenceOf(live::Store& store) {
  std::vector<Document*> found;
  for (const InputFile& file : store.texts.files) {
    const auto entry = store.texts.documents.find(file.path);
    if (entry != store.texts.documents.end() &&
        std::count(found.begin(), found.end(), &entry->second) == 0)
      found.push_back(&entry->second);
  }
  return found;
}

// Turns `index` into one of that document. Past the last line is the end of the last one.
Document& documentAt(live::Store& store, std::size_t& index) {
  const std::vector<Document*> documents = sequenceOf(store);
  auto document = documents.begin();
  for (; *document != documents.back() && index >= (*document)->lines().size(); ++document)
    index -= (*document)->lines().size();
  return **document;
}

Workspace::Line lineOf(const Document& document, std::size_t index) {
  const Document::Line& line = document.lines()[index];
  return {line.id, document.path(), index + 1, line.text()};
}

void noteEdit(live::Store& store, std::vector<Diagnostic> problems) {
  store.edited = true;
  ++store.editsSinceLoad;
  for (Diagnostic& problem : problems) store.reporter.report(std::move(problem));
}

// The texts of replaced lines go once no code points into them. It takes a walk over all code.
void forgetOldTexts(live::Store& store) {
  Sources& sources = store.program.sources;
  std::set<const SourceFile*> used;
  for (const auto& [path, document] : store.texts.documents) {
    for (const Document::Line& line : document.lines()) used.insert(line.file);
  }
  const auto use = [&](const Function& function) {
    used.insert(sources.find(function.declaredAt));
    for (const Span span : function.spans) used.insert(sources.find(span));
  };
  store.program.functions.forEach([&](const Function& function) {
    if (function.origin != Function::Origin::Machines) use(function);
  });
  for (const auto& function : store.program.functions.superseded()) use(*function);
  sources.removeIf([&](const SourceFile& file) {
    const auto read = store.texts.asRead.find(file.path());
    const bool isOutdated = read != store.texts.asRead.end() && read->second != file.text();
    return !used.contains(&file) && (store.texts.documents.contains(file.path()) || isOutdated);
  });
}

}  // namespace

void archiveItem(Archive& archive, Static& entry) { archive(entry.kind, entry.number, entry.text); }
void archiveItem(Archive& archive, InputFile& file) { archive(file.path, file.text); }

Workspace::Workspace(const Builtins& builtins, CompileOptions options, bool isLive,
                     Reporter& reporter)
    : store_(std::make_unique<live::Store>(builtins, std::move(options), isLive, reporter)) {}
Workspace::~Workspace() = default;

Program& Workspace::program() { return store_->program; }
const std::vector<InputFile>& Workspace::files() const { return store_->texts.files; }
bool Workspace::hasUnappliedEdits() const { return store_->edited; }
std::size_t Workspace::editsSinceLoad() const { return store_->editsSinceLoad; }
std::uint64_t Workspace::revision() const { return store_->revision; }

void Workspace::attach(Runtime& runtime, std::function<void()> onNewEngine) {
  store_->runtime = &runtime;
  store_->onNewEngine = std::move(onNewEngine);
}

bool Workspace::load(std::vector<InputFile> files) {
  applyEdits();
  const auto isScript = [](const InputFile& file) { return !sml::isStateMachineFile(file.path); };
  if (std::none_of(files.begin(), files.end(), isScript))
    files.push_back({std::string(live::unnamedSequence), ""});
  live::Texts candidate = store_->texts;
  candidate.files = std::move(files);
  const bool loaded = buildStrictly(*store_, std::move(candidate));
  if (loaded) store_->editsSinceLoad = 0;
  if (store_->runtime != nullptr && ++store_->changes % live::changesBetweenSweeps == 0)
    forgetOldTexts(*store_);
  return loaded;
}

std::vector<InputFile> Workspace::texts() const {
  std::vector<InputFile> all;
  for (const auto& [path, document] : store_->texts.documents) {
    std::string& text = *all.emplace_back(InputFile{path, ""}).text;
    for (const Document::Line& line : document.lines()) text.append(line.text()) += '\n';
  }
  for (const auto& [path, text] : store_->texts.asRead) {
    if (!store_->texts.documents.contains(path)) all.push_back({path, text});
  }
  return all;
}

std::optional<Place> Workspace::changeOnDisk() const {
  for (const auto& [path, before] : store_->texts.asRead) {
    const std::string now = readInput({path});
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
  for (const Document* document : sequenceOf(*store_)) count += document->lines().size();
  return count;
}

Workspace::Line Workspace::line(std::size_t index) const {
  const Document& document = documentAt(*store_, index);
  return lineOf(document, index);
}

std::optional<std::size_t> Workspace::indexOf(LineId id) const {
  std::size_t index = 0;
  for (const Document* document : sequenceOf(*store_)) {
    for (const Document::Line& line : document->lines()) {
      if (line.id == id) return index;
      ++index;
    }
  }
  return std::nullopt;
}

std::optional<Workspace::Line> Workspace::lineWith(LineId id) const {
  for (const auto& [path, document] : store_->texts.documents) {
    for (std::size_t index = 0; index < document.lines().size(); ++index) {
      if (document.lines()[index].id == id) return lineOf(document, index);
    }
  }
  return std::nullopt;
}

Workspace::Line Workspace::lineIn(std::string_view file, std::size_t number) const {
  const Document* found = file.empty() ? sequenceOf(*store_).back() : nullptr;
  Suggester suggester(file);
  for (const auto& [path, document] : store_->texts.documents) {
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

void Workspace::insertLine(std::size_t index, const std::string& text) {
  Document& document = documentAt(*store_, index);
  noteEdit(*store_, document.insert(index, text));
}

void Workspace::replaceLine(std::size_t index, const std::string& text) {
  Document& document = documentAt(*store_, index);
  noteEdit(*store_, document.replace(index, text));
}

void Workspace::deleteLine(std::size_t index) {
  Document& document = documentAt(*store_, index);
  noteEdit(*store_, document.erase(index));
}

void Workspace::applyEdits() {
  if (!std::exchange(store_->edited, false)) return;
  buildLeniently(*store_);
  if (++store_->changes % live::changesBetweenSweeps == 0) forgetOldTexts(*store_);
}

void Workspace::reportTroubles() {
  std::set<std::string> current;
  for (const Diagnostic& trouble : store_->troubles) {
    const std::string key = trouble.place.lineText + '\n' + trouble.message;
    if (current.insert(key).second && !store_->reportedTroubles.contains(key))
      store_->reporter.report(trouble);
  }
  store_->reportedTroubles = std::move(current);
}

void Workspace::archive(Archive& archive) {
  live::Store& store = *store_;
  Program& program = store.program;
  if (archive.isReading()) {
    store.texts = {};
    program.machines() = {};
  }
  archive.use(store.builtins);
  archiveSources(archive, program.sources);
  program.functions.archive(archive);
  archive(program.statics, program.presets, program.parameters, program.deviceClasses,
          program.lineBefore, store.parsing.lastId, store.texts.files, store.machineFiles,
          store.editsSinceLoad);
  std::vector<std::pair<std::string, std::string>> read(store.texts.asRead.begin(),
                                                        store.texts.asRead.end());
  archive(read);
  const std::size_t documents = archive.count(store.texts.documents.size());
  for (auto& [path, document] : store.texts.documents) document.archive(archive);
  if (!archive.isReading()) return;

  store.texts.asRead.insert(read.begin(), read.end());
  for (std::size_t index = 0; index < documents; ++index) {
    Document document(store.parsing, "");
    document.archive(archive);
    store.texts.documents.emplace(document.path(), document);
  }
  adoptGlobals();
  if (!buildMachines(store)) throw ArchiveError("its state machines don't compile");
}

void Workspace::adoptGlobals() { store_->statics.emplace(store_->program); }

}  // namespace tactus
