#include "vm/bytecode/names.hpp"

#include <fmt/core.h>

#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"

namespace tactus::vm::fsm {

std::vector<std::uint32_t> findDeclared(const Model& model, std::string_view name) {
  const std::string whole = toUpper(name);
  const std::size_t cut = whole.find("::");
  std::vector<std::uint32_t> found;
  for (const Domain& domain : model.domains) {
    if (cut == std::string::npos || whole.compare(0, cut, domain.name) != 0) continue;
    const auto entry = domain.objects.find(std::string_view(whole).substr(cut + 2));
    if (entry != domain.objects.end()) return {entry->second};
  }
  for (const Domain& domain : model.domains) {
    const auto entry = domain.objects.find(whole);
    // All mirrors of one absent object are equally dead.
    if (entry != domain.objects.end() && (found.empty() || cut == std::string::npos))
      found.push_back(entry->second);
  }
  return found;
}

std::string qualifiedName(const Model& model, std::uint32_t domain, std::string_view name) {
  return fmt::format("{}::{}", model.domains[domain].name, name);
}

NameProblem explainName(const Model& model, std::string_view name) {
  std::vector<std::string> meanings;
  for (const std::uint32_t index : findDeclared(model, name)) {
    meanings.push_back(
        qualifiedName(model, model.objects[index].domain, model.objects[index].name));
  }
  if (!meanings.empty()) {
    return {fmt::format("several domains have an object {}", name),
            "write " + abbreviate(join(meanings, " or "), 200)};
  }
  NameProblem problem{fmt::format("there is no object {}", abbreviate(name))};
  if (model.domains.empty())
    return {problem.message, "no state machines are loaded; name an .sml file, or INCLUDE one"};
  const bool qualified = name.find("::") != std::string_view::npos;
  const std::string tail = "/" + toUpper(name);
  Suggester suggester(name);
  for (const ObjectDeclaration& object : model.objects) {
    if (object.name.ends_with(tail))
      return {problem.message, fmt::format("a node's name is its path, as in {}", object.name)};
    suggester.consider(qualified ? qualifiedName(model, object.domain, object.name) : object.name);
  }
  return {problem.message, suggester.hint()};
}

}  // namespace tactus::vm::fsm
