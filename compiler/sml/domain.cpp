#include "compiler/sml/domain.hpp"

#include "base/text/suggest.hpp"

namespace tactus::compiler::sml {
namespace {

using vm::fsm::none;

template <typename Table>
std::uint32_t lookUp(const Table& table, const Name& name, const char* what,
                     const char* otherMeaning, Diagnostics& out) {
  if (const auto found = table.find(name.text); found != table.end()) return found->second;
  if (out.full()) return none;
  Suggester suggester(name.text);
  for (const auto& [known, index] : table) suggester.consider(known);
  out.error(name.span, "there is no {} {}", what, name.text)
      .hint(otherMeaning != nullptr ? otherMeaning : suggester.hint());
  return none;
}

void linkMirrors(vm::fsm::Model& model, Diagnostics& out) {
  for (vm::fsm::ObjectDeclaration& mirror : model.objects) {
    if (!mirror.isMirror) continue;
    const std::size_t cut = mirror.name.find("::");
    for (const vm::fsm::Domain& domain : model.domains) {
      if (mirror.name.compare(0, cut, domain.name) != 0) continue;
      const std::string_view name = std::string_view(mirror.name).substr(cut + 2);
      if (const auto original = domain.objects.find(name); original != domain.objects.end()) {
        mirror.mirrorOf = original->second;
        continue;
      }
      Suggester suggester(name);
      for (const auto& [known, index] : domain.objects) suggester.consider(known);
      out.warning(mirror.span, "the domain {} has no object {}, so this mirror is dead",
                  domain.name, name)
          .hint(suggester.hint());
    }
  }
}

}  // namespace

std::uint32_t DomainScope::findClass(const Name& name) const {
  const bool isObject = !classes.contains(name.text) && domain().objects.contains(name.text);
  return lookUp(classes, name, "class", isObject ? "that is an object" : nullptr, out);
}

std::uint32_t DomainScope::findObject(const Name& name) const {
  const char* hint =
      domain().sets.contains(name.text) ? "that is a set; put all_in or any_in before it" : nullptr;
  if (name.text.find("::") != std::string::npos)
    hint =
        "an object of another domain needs a mirror here: object: DOM::OBJ /associated, with its "
        "states";
  return lookUp(domain().objects, name, "object", hint, out);
}

std::uint32_t DomainScope::findSet(const Name& name) const {
  return lookUp(domain().sets, name, "set",
                domain().objects.contains(name.text) ? "that is an object" : nullptr, out);
}

std::uint32_t DomainScope::findParameter(const Name& name,
                                         const std::vector<vm::fsm::Parameter>& parameters) const {
  std::map<std::string, std::uint32_t> known;
  for (const vm::fsm::Parameter& parameter : parameters)
    known.emplace(model.symbols[parameter.name], &parameter - parameters.data());
  return lookUp(known, name, "parameter", nullptr, out);
}

void DomainScope::checkState(const Name& name, const vm::fsm::Class& type,
                             Severity severity) const {
  if (name.text != "DEAD" && type.state(model.symbols.find(name.text)) == nullptr)
    reportState(name, type, severity);
}

void DomainScope::reportState(const Name& name, const vm::fsm::Class& type,
                              Severity severity) const {
  Suggester suggester(name.text);
  for (const vm::fsm::State& state : type.states) suggester.consider(model.symbols[state.name]);
  const bool explains = severity == Severity::Warning && suggester.best().empty();
  out.add(severity, name.span,
          fmt::format("{} has no state {}", model.symbols[type.name], name.text))
      .hint(explains ? neverInThatState : suggester.hint())
      .note(type.span, "it is declared here");
}

std::uint32_t DomainScope::addObject(vm::fsm::ObjectDeclaration object) {
  if (const auto first = domain().objects.find(object.name); first != domain().objects.end()) {
    out.error(object.span, "the object {} is declared twice", object.name)
        .note(model.objects[first->second].span, "the first one is here");
    return none;
  }
  object.domain = index;
  const auto position = static_cast<std::uint32_t>(model.objects.size());
  domain().objects.emplace(model.objects.emplace_back(std::move(object)).name, position);
  return position;
}

void compileDomains(const Loaded& loaded, vm::Program& program, StaticSlots& statics,
                    Diagnostics& out) {
  vm::fsm::Model& model = program.machines();
  for (const DomainSource& source : loaded.domains) {
    DomainScope scope{model, out, static_cast<std::uint32_t>(model.domains.size()), source};
    model.domains.push_back({source.name});
    declareObjects(scope);
    model.domains.back().settings = model.domains.back().objects.at("&DOMAIN");
    declareTrees(scope);
    declareSets(scope);
    generateCode(scope, program, statics);
  }
  linkMirrors(model, out);
  // Any object is dead while its host is.
  model.symbols.intern("DEAD");
}

}  // namespace tactus::compiler::sml
