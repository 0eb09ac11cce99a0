// Changing the script while it runs.
#include <fmt/core.h>

#include <algorithm>

#include "base/system/text_file.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "compiler/input/machine_files.hpp"
#include "host/control/control.hpp"
#include "host/control/output_router.hpp"
#include "host/control/position.hpp"
#include "host/editing/workspace.hpp"
#include "host/host.hpp"
#include "vm/sequence/sequencer.hpp"

namespace tactus::host {
namespace {

using Kind = OperatorCommand::Kind;

constexpr std::size_t mostLines = 1'000'000;

// n2EDM's number from 0, or FILE:LINE as messages give it.
std::size_t lineIndex(Invocation& invocation, bool mayBeEnd) {
  const std::string written = invocation.word();
  const Workspace& workspace = invocation.workspace();
  const std::size_t colon = written.rfind(':');
  const auto number = parseWhole(written.substr(colon + 1), 10);
  if (!number) {
    throw CommandError(
        written.starts_with('-') ? ErrorCode::OutOfRange : ErrorCode::IllegalParameter,
        fmt::format("{} is no line number", excerpt(written)));
  }
  const auto whole = static_cast<std::size_t>(std::min(*number, 1e15));
  if (colon != std::string::npos) {
    const auto index = workspace.indexOf(workspace.lineIn(written.substr(0, colon), whole).id);
    if (!index)
      throw CommandError(ErrorCode::Execution, written + " is in an included file",
                         "change that file, and RELOAD");
    return *index;
  }
  if (whole >= workspace.lineCount() + (mayBeEnd ? 1 : 0)) {
    throw CommandError(ErrorCode::OutOfRange,
                       fmt::format("there is no line {}: the sequence has {}, counting from 0",
                                   written, counted(workspace.lineCount(), "line")));
  }
  return whole;
}

std::string lineText(Invocation& invocation) {
  std::string text = invocation.text();
  if (text.find_first_of("\r\n") != std::string::npos)
    throw CommandError(ErrorCode::IllegalParameter, "a line can't hold a line break");
  return text;
}

void insert(Invocation& invocation, std::size_t index) {
  if (invocation.workspace().lineCount() >= mostLines)
    throw CommandError(ErrorCode::Execution,
                       fmt::format("the sequence has its limit of {} lines", mostLines));
  invocation.workspace().insertLine(index, lineText(invocation));
}

// The log keeps the text that is lost, and a person sees at once if it was the wrong line.
void noteLoss(Invocation& invocation, std::size_t index) {
  const Workspace::Line line = invocation.workspace().line(index);
  const std::string note = fmt::format("{}:{} was: {}", line.file, line.number, trim(line.text));
  invocation.control.log(invocation.client, note);
  invocation.tell(note);
}

// The errors that the script has already aren't the edit's.
void checkEdit(Invocation& invocation) {
  const std::string verb = toUpper(invocation.word());
  const bool inserts = verb == "INSERTLINE";
  if (!inserts && verb != "REPLACELINE" && verb != "DELETELINE")
    throw CommandError(ErrorCode::IllegalParameter, fmt::format("{} is no edit", excerpt(verb)));
  const Workspace& workspace = invocation.workspace();
  const std::size_t edited = lineIndex(invocation, inserts);
  const std::string text = verb == "DELETELINE" ? "" : lineText(invocation) + '\n';
  std::vector<compiler::InputFile> before = workspace.files();
  std::erase_if(before, [](const compiler::InputFile& file) {
    return !compiler::sml::isStateMachineFile(file.path);
  });
  std::vector<compiler::InputFile> after = before;
  const auto add = [](std::vector<compiler::InputFile>& files, std::string_view path,
                      const std::string& line) {
    if (files.empty() || files.back().path != path) files.push_back({std::string(path), ""});
    *files.back().text += line;
  };
  std::string_view file = "<sequence>";
  for (std::size_t index = 0; index < workspace.lineCount(); ++index) {
    const std::string old = std::string(workspace.line(index).text) + '\n';
    file = workspace.line(index).file;
    add(before, file, old);
    add(after, file, index != edited ? old : text + (inserts ? old : ""));
  }
  if (edited == workspace.lineCount()) add(after, file, text);
  std::vector<Diagnostic> found = invocation.host().check(after);
  for (const Diagnostic& known :
       found.empty() ? std::vector<Diagnostic>() : invocation.host().check(before))
    std::erase_if(found, [&known](const Diagnostic& one) { return one.message == known.message; });
  const auto error = std::find_if(found.begin(), found.end(), [](const Diagnostic& one) {
    return one.severity == Severity::Error;
  });
  if (error != found.end()) throw InputError(*error);
  for (const Diagnostic& warning : found)
    invocation.control.router().reportTo(&invocation.client, ErrorCode::Syntax, warning);
  if (!invocation.client.isPrompt) invocation.client.answer({"OK"});
}

void load(Invocation& invocation, std::vector<compiler::InputFile> files) {
  const std::size_t edits = invocation.workspace().editsSinceLoad();
  const bool fromFiles =
      std::none_of(files.begin(), files.end(),
                   [](const compiler::InputFile& file) { return file.text.has_value(); });
  if (!invocation.workspace().load(std::move(files)))
    throw CommandError(ErrorCode::Execution, "nothing was loaded or changed");
  if (edits > 0 && fromFiles)
    invocation.control.router().aboutText().warn(
        fmt::format("the file has taken the place of {} made here", counted(edits, "edit")));
}

void loadFile(Invocation& invocation) {
  const std::string path = invocation.text();
  std::vector<compiler::InputFile> files = invocation.workspace().files();
  const auto isIt = [&path](const compiler::InputFile& file) {
    return !file.text && fileIdentity(file.path) == fileIdentity(path);
  };
  if (std::any_of(files.begin(), files.end(), isIt)) return load(invocation, std::move(files));
  if (compiler::sml::isStateMachineFile(path)) {
    files.push_back({path});
    return load(invocation, std::move(files));
  }
  vm::Sequencer& sequencer = invocation.sequencer();
  const vm::Task* task = sequencer.task();
  const bool atRest =
      task == nullptr || (sequencer.isPaused() && task->wait.kind == vm::Wait::Kind::Held &&
                          (!sequencer.hasBegun() ||
                           placeOf(invocation.host(), *task, task->frames.size() - 1).line == 0));
  if (!atRest)
    throw CommandError(ErrorCode::Execution, "the sequence hasn't ended", "ABORT it first");
  std::erase_if(files, [](const compiler::InputFile& file) {
    return !compiler::sml::isStateMachineFile(file.path);
  });
  files.push_back({path});
  load(invocation, std::move(files));
  sequencer.rewind();
  sequencer.pause();
}

}  // namespace

void addEditCommands(OperatorCommands& commands) {
  commands.push_back(
      {"ADDLINE text", "Adds a line at the end.", Kind::Edit,
       [](Invocation& invocation) { insert(invocation, invocation.workspace().lineCount()); }});
  commands.push_back(
      {"INSERTLINE n text",
       "Adds a line before line n. Lines count from 0; FILE:LINE counts from 1.", Kind::Edit,
       [](Invocation& invocation) { insert(invocation, lineIndex(invocation, true)); }});
  commands.push_back(
      {"REPLACELINE n text", "Replaces line n.", Kind::Edit, [](Invocation& invocation) {
         const std::size_t index = lineIndex(invocation, false);
         const std::string text = lineText(invocation);
         noteLoss(invocation, index);
         invocation.workspace().replaceLine(index, text);
       }});
  commands.push_back({"DELETELINE n", "Deletes line n. REMOVELINE is the same.", Kind::Edit,
                      [](Invocation& invocation) {
                        const std::size_t index = lineIndex(invocation, false);
                        invocation.expectEnd();
                        noteLoss(invocation, index);
                        invocation.workspace().deleteLine(index);
                      }});
  addAlias(commands, "REMOVELINE");
  commands.push_back({"CHECKEDIT? edit",
                      "Fails if that INSERTLINE, REPLACELINE or DELETELINE would bring an error. "
                      "It changes nothing.",
                      Kind::Question, checkEdit});
  commands.push_back(
      {"RELOAD", "Reads all files again, and applies the difference as one step, or refuses.",
       Kind::Action,
       [](Invocation& invocation) { load(invocation, invocation.workspace().files()); }});
  commands.push_back({"LOAD file",
                      "Makes a script the sequence, paused at its top; or adds state machines.",
                      Kind::Action, loadFile});
}

}  // namespace tactus::host
