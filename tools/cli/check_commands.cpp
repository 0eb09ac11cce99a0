// `tactus check` and `tactus verify`, for people and for programs.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text/json.hpp"
#include "base/text/strings.hpp"
#include "host/verification.hpp"
#include "tools/launch/launch.hpp"
#include "vm/bytecode/bytecode.hpp"
#include "vm/bytecode/model.hpp"

namespace tactus::tools {
namespace {

using compiler::verify::Finding;

// The members that a finding and each of its notes have.
void writeMessage(const Place& place, std::string_view text, JsonWriter& out) {
  out.key("file");
  if (place.file.empty()) {
    out.null();
  } else {
    out.value(place.file);
  }
  out.member("line", place.line).member("column", place.column).member("length", place.width);
  out.member("message", text);
}

void writeStep(const compiler::verify::Step& step, JsonWriter& out) {
  constexpr std::array kinds = {"start", "state", "command", "wait", "value", "join", "leave"};
  out.beginObject().member("kind", kinds.at(static_cast<std::size_t>(step.kind)));
  out.key("objects").beginList();
  for (const std::string& object : step.objects) out.value(object);
  out.endList().member("what", step.what).member("value", step.value);
  out.member("with_last", step.withLast).endObject();
}

void writeFinding(const Finding& finding, JsonWriter& out) {
  const Diagnostic& said = finding.diagnostic;
  writeMessage(said.place, said.message, out.beginObject());
  out.member("severity", nameOf(said.severity)).member("hint", said.hint);
  out.key("notes").beginList();
  for (const Note& note : said.notes) {
    writeMessage(note.place, note.message, out.beginObject());
    out.endObject();
  }
  out.endList();
  if (!finding.steps.empty()) {
    out.key("case").beginList();
    for (const compiler::verify::Step& step : finding.steps) writeStep(step, out);
    out.endList();
  }
  out.endObject();
}

std::string toJson(const std::vector<Finding>& findings) {
  JsonWriter out;
  out.beginObject().member("version", 1).key("diagnostics").beginList();
  for (const Finding& finding : findings) writeFinding(finding, out);
  return out.endList().endObject().take();
}

class Check final : private Reporter {
 public:
  explicit Check(const ScriptArguments& arguments)
      : arguments_(arguments),
        terminal_(reactor_),
        host_(hostOptions(arguments, host::HostOptions::Mode::Inspect), reactor_,
              terminal_.output(), *this) {}

  int run(bool verifies, bool asJson) {
    const bool isSound = host_.load();
    if (isSound && verifies) {
      for (Finding& finding :
           host::verifyMachines(host_.program(), host_.config(), arguments_.earlyUnlock))
        found_.push_back(std::move(finding));
    }
    if (asJson) {
      terminal_.output().write(toJson(found_) + '\n');
    } else {
      for (const Finding& finding : found_) terminal_.report(finding.diagnostic);
      if (isSound && verifies) summarise();
    }
    const bool isWritten = terminal_.output().flush() == 0;
    if (!isSound) return host::Refused;
    return isWritten && count(Severity::Error) == 0 ? host::Success : host::FailedWhileRunning;
  }

 private:
  void report(Diagnostic diagnostic) override { found_.push_back({std::move(diagnostic)}); }

  [[nodiscard]] std::size_t count(Severity severity) const {
    return std::count_if(found_.begin(), found_.end(), [severity](const Finding& finding) {
      return finding.diagnostic.severity == severity;
    });
  }

  void summarise() {
    const vm::fsm::Model& model = host_.program().machines();
    const auto objects =
        std::count_if(model.objects.begin(), model.objects.end(),
                      [&](const auto& one) { return !model.classes[one.type].builtIn; });
    const std::size_t problems = count(Severity::Error) + count(Severity::Warning);
    terminal_.output().write(fmt::format("{}: {}\n", counted(objects, "object"),
                                         problems == 0
                                             ? "nothing found"
                                             : counted(count(Severity::Error), "error") + ", " +
                                                   counted(count(Severity::Warning), "warning")));
  }

  const ScriptArguments& arguments_;
  drivers::AsioReactor reactor_;
  host::Terminal terminal_;
  host::Host host_;
  std::vector<Finding> found_;
};

}  // namespace

int checkCommand(const ScriptArguments& arguments) {
  return Check(arguments).run(false, arguments.format == "json");
}

int verifyCommand(const ScriptArguments& arguments) {
  return Check(arguments).run(true, arguments.format == "json");
}

}  // namespace tactus::tools
