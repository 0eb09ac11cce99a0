#include "compiler/live/build.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "compiler/sml/load.hpp"

namespace tactus::compiler::live {
namespace {

using Origin = vm::Function::Origin;

std::vector<std::uint32_t> machineFunctions(const vm::Program& program) {
  std::vector<std::uint32_t> numbers;
  program.functions.forEach([&numbers](const vm::Function& function) {
    if (function.origin == Origin::Machines && !function.identity.empty())
      numbers.push_back(function.number);
  });
  return numbers;
}

}  // namespace

Build::Build(EditableProgram& target, Texts& texts, Reporter& reporter, Settings settings)
    : Pipeline(target.program, *target.statics, target.builtins, target.options),
      target_(target),
      texts_(texts),
      reporter_(reporter),
      settings_(std::move(settings)),
      lineBefore_(target.program.lineBefore) {
  options_.wantsWarnings = !isLenient();
}

Build::~Build() {
  seq::forEachStatement(script_.main, [this](seq::Statement& used) {
    if (used.line != 0) lenders_[used.line]->giveBack(used);
  });
  for (const std::uint32_t number : newNumbers_) program_.functions.remove(number);
  if (!oldModel_) return;
  program_.machines() = std::move(*oldModel_);
  for (const std::uint32_t number : machineFunctions(program_)) {
    if (!std::exchange(program_.functions[number].superseded, false))
      program_.functions.remove(number);
  }
}

void Build::readText() {
  script_.form = target_.isLive ? seq::Script::Form::Live : seq::Script::Form::Fixed;
  script_.outsideFunctions = callableFunctions(program_, Origin::Prompt);
  loadScript(texts_.files, [this](const auto& file, const auto& take) { feed(file, take); });
  // An edit may remove a PARAM that -D has set at the start.
  if (settings_.isRunning)
    std::erase_if(options_.definitions, [this](const auto& one) { return !isParameter(one.name); });
}

bool Build::provideMachines() {
  if (settings_.isRunning && !machinesChanged()) return true;
  const sml::Loaded loaded = loadMachines([this](const InputFile& file) { return read(file); });
  if (!canCompile(loaded)) return false;
  if (settings_.beforeNewMachines) settings_.beforeNewMachines();
  oldMachineFunctions_ = machineFunctions(program_);
  for (const std::uint32_t number : oldMachineFunctions_)
    program_.functions[number].superseded = true;
  oldModel_ = std::exchange(program_.machines(), {});
  compileMachines(loaded);
  return true;
}

void Build::generate() {
  const std::vector<std::string> identities = seq::identitiesOf(script_);
  newNumbers_ = assignNumbers(script_, identities, program_);
  generated_ = generateScript();
  for (std::size_t index = 0; index < identities.size(); ++index)
    generated_.functions[index].identity = identities[index];
}

std::optional<vm::fsm::Model> Build::commit() {
  markRemoved();
  seq::install(std::move(generated_), program_);
  program_.lineBefore = std::move(lineBefore_);
  newNumbers_.clear();
  return commitMachines();
}

std::optional<vm::fsm::Model> Build::commitMachines() {
  target_.machineFiles = machinePaths();
  for (const std::uint32_t number : oldMachineFunctions_) program_.functions.remove(number);
  return std::exchange(oldModel_, std::nullopt);
}

bool Build::rebuildMachines() {
  for (const std::string& path : target_.machineFiles) machineFiles_.push_back({{path}});
  if (!provideMachines() || out_.hasErrors()) return false;
  commitMachines();
  return true;
}

std::vector<std::string> Build::machinePaths() const {
  std::vector<std::string> paths;
  paths.reserve(machineFiles_.size());
  for (const sml::Request& request : machineFiles_) paths.push_back(request.file.path);
  return paths;
}

bool Build::refuseLines() {
  std::map<std::uint32_t, std::pair<std::uint32_t, vm::LineId>> lines;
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
    if (span.begin <= end)
      more = settings_.troubles->refused.try_emplace(id, diagnostic).second || more;
  }
  return more;
}

void Build::dropUnread() {
  std::erase_if(texts_.documents,
                [this](const auto& entry) { return !pathsRead_.contains(entry.first); });
  std::erase_if(texts_.asRead, [this](const auto& entry) {
    return !pathsRead_.contains(entry.first) &&
           (oldModel_ || !sml::isStateMachineFile(entry.first));
  });
}

bool Build::isParameter(const std::string& name) const {
  return std::any_of(script_.main.begin(), script_.main.end(), [&name](const auto& line) {
    return line.kind == seq::Statement::Kind::Param && !line.broken &&
           line.operands[0].text == name;
  });
}

// A strict build reads each file from disk, and a lenient one only those that are new to it.
std::string Build::read(const InputFile& file) {
  pathsRead_.insert(file.path);
  if (file.text) return *file.text;
  const auto known = texts_.asRead.find(file.path);
  if (isLenient() && known != texts_.asRead.end()) return known->second;
  return texts_.asRead[file.path] = readInput(file);
}

bool Build::machinesChanged() const {
  if (machinePaths() != target_.machineFiles) return true;
  const auto differs = [this](const auto& entry) {
    try {
      return !texts_.documents.contains(entry.first) && readInput({entry.first}) != entry.second;
    } catch (const InputError&) {
      return true;
    }
  };
  return !isLenient() && std::any_of(texts_.asRead.begin(), texts_.asRead.end(), differs);
}

Document& Build::documentOf(const InputFile& file) {
  const auto known = texts_.documents.find(file.path);
  // The unnamed sequence has no file to be read from.
  if (known != texts_.documents.end() && (isLenient() || file.text)) {
    pathsRead_.insert(file.path);
    return known->second;
  }
  const std::string text = read(file);
  Document& document =
      texts_.documents.try_emplace(file.path, target_.parsing, file.path).first->second;
  document.setText(text);
  for (const Document::Line& line : document.lines()) {
    if (!isLenient() || !line.isBroken()) continue;
    for (const Diagnostic& problem : line.parsed->problems) reporter_.report(problem);
  }
  return document;
}

void Build::feed(const InputFile& file, const seq::TakeStatement& take) {
  Document& document = documentOf(file);
  document.renumber();
  lineBefore_.resize(target_.parsing.lastId + 1);
  lenders_.resize(lineBefore_.size());
  for (const auto& [gone, before] : document.deleted()) lineBefore_[gone] = before;
  std::vector<seq::Statement> statements;
  statements.reserve(document.lines().size());
  for (const Document::Line& line : document.lines()) {
    if (!line.parsed) continue;
    statements.emplace_back(line.parsed->lend()).line = line.id;
    lenders_[line.id] = line.parsed.get();
    if (isLenient() || file.text) continue;
    for (const Diagnostic& problem : line.parsed->problems)
      out_.add(line.parsed->statement.span, problem);
  }
  if (isLenient() || (file.text && target_.isLive)) {
    Troubles ignored;
    mend(statements, file.path == lastScript(), isLenient() ? *settings_.troubles : ignored,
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

const std::string& Build::lastScript() const {
  return std::find_if(texts_.files.rbegin(), texts_.files.rend(),
                      [](const InputFile& file) { return !sml::isStateMachineFile(file.path); })
      ->path;
}

// A hook or interlock whose first line merely has an error stays as it was.
void Build::markRemoved() {
  std::set<std::string> troubled;
  for (const vm::Function& function : generated_.functions) {
    for (const vm::LineId line : function.troubledLines)
      troubled.insert("@" + std::to_string(line));
  }
  std::vector<std::uint32_t> removed;
  program_.functions.forEach([&](const vm::Function& function) {
    if (function.origin == Origin::Script &&
        !troubled.contains(function.identity.substr(0, function.identity.find(' ')))) {
      removed.push_back(function.number);
    }
  });
  for (const std::uint32_t number : removed) program_.functions[number].origin = Origin::Removed;
}

}  // namespace tactus::compiler::live
