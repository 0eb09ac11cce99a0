// `tactus check` and `tactus verify`, for people and for programs.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/system/installation.hpp"
#include "base/text/strings.hpp"
#include "compiler/verify/verify.hpp"
#include "host/machine_setup.hpp"
#include "tools/console/json.hpp"
#include "tools/launch/launch.hpp"
#include "vm/bytecode/model.hpp"

namespace tactus {
namespace {

using verify::Finding;

Json messageOf(const Place& place, std::string_view text) {
  return Json::object({{"file", place.file.empty() ? Json() : Json(place.file)},
                       {"line", place.line},
                       {"column", place.column},
                       {"length", place.width},
                       {"message", text}});
}

Json stepOf(const verify::Step& step) {
  constexpr std::array kinds = {"start", "state", "command", "wait", "value", "join", "leave"};
  return Json::object({{"kind", kinds.at(static_cast<std::size_t>(step.kind))},
                       {"objects", Json::listOf(step.objects, std::identity())},
                       {"what", step.what},
                       {"value", step.value},
                       {"with_last", step.withLast}});
}

Json toJson(const Finding& finding) {
  const Diagnostic& said = finding.diagnostic;
  Json made = messageOf(said.place, said.message);
  made.set("severity", nameOf(said.severity));
  made.set("hint", said.hint);
  made.set("notes", Json::listOf(said.notes, [](const Note& note) {
             return messageOf(note.place, note.message);
           }));
  if (!finding.steps.empty()) made.set("case", Json::listOf(finding.steps, stepOf));
  return made;
}

class Check final : private Reporter {
 public:
  explicit Check(const ScriptArguments& arguments)
      : arguments_(arguments),
        terminal_(reactor_),
        host_(hostOptions(arguments, HostOptions::Mode::Inspect), reactor_, terminal_.output(),
              *this) {}

  int run(bool verifies, bool asJson) {
    const bool isSound = host_.load();
    if (isSound && verifies) verifyMachines();
    if (asJson) {
      const Json all =
          Json::object({{"version", 1}, {"diagnostics", Json::listOf(found_, toJson)}});
      terminal_.output().write(all.text + '\n');
    } else {
      for (const Finding& finding : found_) terminal_.report(finding.diagnostic);
      if (isSound && verifies) summarise();
    }
    const bool isWritten = terminal_.output().flush() == 0;
    if (!isSound) return Refused;
    return isWritten && count(Severity::Error) == 0 ? Success : FailedWhileRunning;
  }

 private:
  void report(Diagnostic diagnostic) override { found_.push_back({std::move(diagnostic)}); }

  void verifyMachines() {
    Program& program = host_.program();
    const auto early = unlocksEarly(program, host_.config(), arguments_.earlyUnlock);
    for (Finding& finding : verify::verify(program, early)) {
      // The library's own devices see to what it would be warned of.
      const Diagnostic& said = finding.diagnostic;
      if (said.severity == Severity::Error || !isLibraryFile(said.place.file))
        found_.push_back(std::move(finding));
    }
  }

  [[nodiscard]] std::size_t count(Severity severity) const {
    return std::count_if(found_.begin(), found_.end(), [severity](const Finding& finding) {
      return finding.diagnostic.severity == severity;
    });
  }

  void summarise() {
    const fsm::Model& model = host_.program().machines();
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
  AsioReactor reactor_;
  Terminal terminal_;
  Host host_;
  std::vector<Finding> found_;
};

}  // namespace

int checkCommand(const ScriptArguments& arguments) {
  return Check(arguments).run(false, arguments.format == "json");
}

int verifyCommand(const ScriptArguments& arguments) {
  return Check(arguments).run(true, arguments.format == "json");
}

}  // namespace tactus
