#include "vm/fsm/population.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/diagnostics/script_error.hpp"
#include "base/limits.hpp"
#include "base/text/strings.hpp"
#include "vm/bytecode/names.hpp"

namespace tactus::vm::fsm {

Population::Population(const Model& model) : model_(model), sets_(model.sets.size()) {
  for (const ObjectDeclaration& declaration : model.objects) declare(declaration);
  for (std::size_t index = 0; index < model.objects.size(); ++index) {
    if (model.objects[index].mirrorOf == none) continue;
    Object& original = objects_[model.objects[index].mirrorOf];
    objects_[index].more().original = &original;
    original.more().mirrors.push_back(&objects_[index]);
  }
  for (std::size_t index = 0; index < model.sets.size(); ++index)
    fillSet(sets_[index], model.sets[index]);
  for (Object& object : objects_) gatherChildren(object);
  for (Object& object : objects_) watch(object);
}

void Population::initialise(Object& object, const Class& type, std::string_view name) {
  object.type = &type;
  object.state = &type.states[type.initialState];
  object.name = name;
  for (const Parameter& parameter : type.parameters)
    object.more().parameters.push_back(parameter.fallback());
}

void Population::declare(const ObjectDeclaration& declaration) {
  Object& object = objects_.emplace_back();
  initialise(object, model_.classes[declaration.type], declaration.name);
  object.unit = declaration.unit;
  object.isMirror = declaration.isMirror;
  if (declaration.parent != none) {
    object.parent = &objects_[declaration.parent];
    object.parent->more().children.push_back(&object);
    ++object.parent->more().childStatuses[0];
  }
  if (declaration.details == none) return;
  const NodeDetails& details = model_.nodeDetails[declaration.details];
  for (const auto& [index, value] : details.parameters) object.more().parameters[index] = value;
  if (!details.majorities.empty()) object.more().majorities = &details.majorities;
}

void Population::fillSet(Set& set, const SetDeclaration& declaration) {
  set.isUnion = declaration.isUnion;
  for (const std::uint32_t member : declaration.members) {
    if (!declaration.isUnion) {
      set.add(objects_[member]);
      continue;
    }
    sets_[member].unions.push_back(&set);
    for (const std::uint32_t inPart : model_.sets[member].members) set.add(objects_[inPart]);
  }
}

void Population::gatherChildren(Object& node) {
  for (const ChildSet which : node.type->childSets)
    node.more().childSets.push_back({which, childrenOf(node, which)});
  if (node.peek().majorities == nullptr) return;
  for (const Majority& majority : *node.peek().majorities) {
    const ChildSet which{majority.type, false};
    node.more().childSets.push_back({which, childrenOf(node, which)});
  }
}

Set* Population::childrenOf(Object& node, ChildSet which) {
  Set& set = sets_.emplace_back();
  set.isTested = !which.isCommanded;
  for (Object* child : node.peek().children) {
    if (which.type == none || which.type == child->type->name) set.add(*child);
  }
  set.population = set.members.size();
  if (set.population > 0 || which.type == none) return &set;
  sets_.pop_back();
  return nullptr;
}

template <typename Visit>
void Population::forEachWatched(Object& watcher, Visit visit) {
  const auto& childSets = watcher.peek().childSets;
  const auto visitChildren = [&](std::size_t index) {
    if (childSets[index].set != nullptr) visit(childSets[index].set->watchers);
  };
  for (const std::uint32_t test : watcher.type->watchedTests) {
    const Reference subject = model_.tests[test].subject;
    switch (subject.kind) {
      case Reference::Kind::Fixed:
        visit(subject.isSet ? sets_[subject.index].watchers
                            : objects_[subject.index].more().watchers);
        break;
      case Reference::Kind::Children:
        visitChildren(subject.index);
        break;
      case Reference::Kind::Majority:
        for (std::size_t index = watcher.type->childSets.size(); index < childSets.size(); ++index)
          visitChildren(index);
        break;
      case Reference::Kind::Nothing:
        break;
      default:
        visit(universalWatchers_);
    }
  }
}

void Population::watch(Object& watcher) {
  forEachWatched(watcher, [&watcher](std::vector<Object*>& watchers) {
    if (watchers.empty() || watchers.back() != &watcher) watchers.push_back(&watcher);
  });
}

Object* Population::findObject(std::uint32_t domain, const std::string& name) {
  const auto& declared = model_.domains[domain].objects;
  if (const auto found = declared.find(name); found != declared.end())
    return &objects_[found->second];
  const auto found = created_.find({domain, name});
  return found != created_.end() && found->second->exists ? found->second : nullptr;
}

Set* Population::findSet(std::uint32_t domain, const std::string& name) {
  const auto& declared = model_.domains[domain].sets;
  const auto found = declared.find(name);
  return found == declared.end() ? nullptr : &sets_[found->second];
}

std::vector<Object*> Population::meanings(std::string_view name) {
  const std::vector<std::uint32_t> declared = findDeclared(model_, name);
  if (declared.size() == 1) return {&objects_[declared[0]]};
  std::vector<Object*> made;
  for (std::uint32_t domain = 0; declared.empty() && domain < model_.domains.size(); ++domain) {
    std::string own = toUpper(name);
    if (const std::string prefix = model_.domains[domain].name + "::"; own.starts_with(prefix))
      own.erase(0, prefix.size());
    if (Object* object = findObject(domain, own)) made.push_back(object);
  }
  return made;
}

Object* Population::find(std::string_view name) {
  const std::vector<Object*> found = meanings(name);
  return found.size() == 1 ? found[0] : nullptr;
}

Object& Population::named(std::string_view name) {
  const std::vector<Object*> made = meanings(name);
  if (made.size() == 1) return *made[0];
  if (!made.empty())
    throw ScriptError(fmt::format("several domains have an object {}", name),
                      "write DOMAIN::OBJECT");
  const NameProblem problem = explainName(model_, name);
  throw ScriptError(problem.message, problem.hint);
}

bool Population::matches(const Object& object, std::string_view pattern) const {
  if (!object.exists || object.peek().original != nullptr) return false;
  if (object.type->builtIn && pattern.find('&') == std::string_view::npos) return false;
  return matchesPattern(object.name, pattern) ||
         (pattern.find("::") != std::string_view::npos &&
          matchesPattern(qualifiedName(model_, object.type->domain, object.name), pattern));
}

std::string Population::nameOf(const Object& object) const {
  const std::uint32_t own = object.type->domain;
  for (std::uint32_t domain = 0; domain < model_.domains.size() && !object.isMirror; ++domain) {
    if (domain != own && model_.domains[domain].objects.contains(object.name))
      return qualifiedName(model_, own, object.name);
  }
  return std::string(object.name);
}

Object& Population::create(const Class& type, const std::string& name) {
  if (objects_.size() >= limits::objects && !created_.contains({type.domain, name})) {
    throw ScriptError(fmt::format("there are more objects than the limit of {}", limits::objects));
  }
  auto& [key, object] = *created_.try_emplace({type.domain, name}).first;
  if (object == nullptr) object = &objects_.emplace_back();
  *object = Object();
  initialise(*object, type, key.second);
  gatherChildren(*object);
  watch(*object);
  return *object;
}

bool Population::wasCreated(const Object& object) const {
  return created_.contains({object.type->domain, std::string(object.name)});
}

void Population::retire(Object& object) {
  forEachWatched(object,
                 [&object](std::vector<Object*>& watchers) { std::erase(watchers, &object); });
  object.exists = false;
  object.extras.reset();
}

}  // namespace tactus::vm::fsm
