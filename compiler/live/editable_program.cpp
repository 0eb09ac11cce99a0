#include "compiler/live/editable_program.hpp"

#include <set>
#include <unordered_map>

namespace tactus::compiler::live {

void EditableProgram::forgetOldTexts() {
  Sources& sources = program.sources;
  std::set<const SourceFile*> used;
  for (const auto& [path, document] : texts.documents) {
    for (const Document::Line& line : document.lines()) used.insert(line.file);
  }
  const auto use = [&](const vm::Function& function) {
    used.insert(sources.find(function.declaredAt));
    for (const Span span : function.spans) used.insert(sources.find(span));
  };
  program.functions.forEach([&](const vm::Function& function) {
    if (function.origin != vm::Function::Origin::Machines) use(function);
  });
  for (const auto& function : program.functions.superseded()) use(*function);
  sources.removeIf([&](const SourceFile& file) {
    const auto read = texts.asRead.find(file.path());
    const bool isOutdated = read != texts.asRead.end() && read->second != file.text();
    return !used.contains(&file) && (texts.documents.contains(file.path()) || isOutdated);
  });
}

std::vector<seq::OutsideFunction> callableFunctions(const vm::Program& program,
                                                    vm::Function::Origin origin) {
  std::vector<seq::OutsideFunction> found;
  program.functions.forEach([&](const vm::Function& function) {
    // A device's functions have its name in front.
    if (function.origin == origin && function.kind == vm::Function::Kind::Named &&
        function.identity.starts_with(function.name + "/")) {
      found.push_back({function.name, function.number, function.parameterCount});
    }
  });
  return found;
}

std::vector<std::uint32_t> assignNumbers(seq::Script& script,
                                         const std::vector<std::string>& identities,
                                         vm::Program& program) {
  std::unordered_map<std::string_view, std::uint32_t> known = {{"main", vm::Functions::main}};
  program.functions.forEach([&known](const vm::Function& function) {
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

}  // namespace tactus::compiler::live
