#include <algorithm>
#include <map>

#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "compiler/seq/checks/passes.hpp"
#include "compiler/seq/syntax/keywords.hpp"

namespace tactus::compiler::seq {
namespace {

using Kind = Statement::Kind;

void checkMember(const Statement& member, Diagnostics& out) {
  if (member.broken) return;
  if (member.kind != Kind::Function) {
    out.error(member.span, "a DEVICE block holds only functions")
        .hint("put this into its load(self) or init(self)");
    return;
  }
  const Expression& name = member.operands[0];
  const auto method = vm::DeviceClass::methodNamed(name.text);
  if (!method) {
    Suggester suggester(name.text, 1);
    for (const std::string_view known : vm::DeviceClass::methodNames) suggester.consider(known);
    if (!suggester.best().empty())
      out.warning(name.span, "{} is not one of a device's five methods", name.text)
          .hint(suggester.hint());
  } else if (member.operands.size() != (method == vm::DeviceClass::Command ? 4U : 2U)) {
    out.error(member.span, "this method takes {}",
              method == vm::DeviceClass::Command ? "(self, name, args)" : "just (self)");
  }
}

}  // namespace

void checkDevices(const Script& script, Diagnostics& out) {
  std::map<std::string, Span> defined;
  for (const Statement& device : script.main) {
    if (device.kind != Kind::Device || device.broken || device.unclosed) continue;
    const Expression& name = device.operands[0];
    if (const auto [first, isNew] = defined.try_emplace(toUpper(name.text), name.span); !isNew) {
      out.error(name.span, "the device class {} is defined twice", name.text)
          .note(first->second, "the first one is here");
    }
    for (const Statement& member : device.body) checkMember(member, out);
  }
}

}  // namespace tactus::compiler::seq
