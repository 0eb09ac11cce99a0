#include "compiler/verify/check_commands.hpp"

#include <fmt/core.h>

#include <map>
#include <set>

#include "base/text/suggest.hpp"

namespace tactus::compiler::verify {

void checkCommands(const Layout& layout, const Twins& twins, Findings& out) {
  struct Use {
    Span span;
    bool isOpen = false;
    std::set<Index> recipients;
  };
  const vm::fsm::Model& model = layout.model;
  std::map<const vm::fsm::Operation*, Use> uses;
  for (Index object = 0; object < layout.size(); ++object) {
    if (twins.leaderOf(object) != object) continue;
    for (const auto& [name, effects] : layout.factsOf(object).actions) {
      for (const auto& [operation, span] : effects.commands) {
        // The compiler has checked a command to one object.
        if (!operation->subject.isSet) continue;
        const Subject subject = layout.subjectOf(object, operation->subject);
        Use& use = uses.try_emplace(operation, Use{span}).first->second;
        use.isOpen = use.isOpen || (subject.isOpen && subject.members.empty());
        for (const auto& member : subject.members)
          use.recipients.insert(twins.leaderOf(member.object));
      }
    }
  }
  for (const auto& [operation, use] : uses) {
    const std::string& command = model.symbols[operation->name];
    Suggester suggester(command);
    bool isAccepted = use.isOpen || use.recipients.empty();
    for (const Index recipient : use.recipients) {
      for (const auto& [name, effects] : layout.factsOf(recipient).actions) {
        isAccepted = isAccepted || name == operation->name;
        suggester.consider(model.symbols[name]);
      }
    }
    if (!isAccepted)
      out.warn(use.span, fmt::format("no child accepts the command {}, in any state", command),
               suggester.hint());
  }
}

}  // namespace tactus::compiler::verify
