// All objects and sets of a running program, and how to find them.
#pragma once

#include <deque>
#include <map>
#include <string>

#include "vm/fsm/object.hpp"

namespace tactus::vm::fsm {

class Population {
 public:
  explicit Population(const Model& model);

  [[nodiscard]] const Model& model() const { return model_; }
  std::deque<Object>& objects() { return objects_; }
  Object& object(std::uint32_t index) { return objects_[index]; }
  Set& set(std::uint32_t index) { return sets_[index]; }

  // Finds an object as a script names it. Throws ScriptError.
  Object& named(std::string_view name);
  // The same, but null if there isn't exactly one.
  Object* find(std::string_view name);
  // These find things as SML names them: in upper case, within one domain. Null if there is none.
  Object* findObject(std::uint32_t domain, const std::string& name);
  Set* findSet(std::uint32_t domain, const std::string& name);
  // Built-in objects match only by their full names, and mirrors only if what they mirror is
  // absent.
  [[nodiscard]] bool matches(const Object& object, std::string_view pattern) const;
  // The name has DOM:: in front only if another domain has the name too.
  [[nodiscard]] std::string nameOf(const Object& object) const;

  // The name must be free. The object is busy until its first announcement.
  Object& create(const Class& type, const std::string& name);
  [[nodiscard]] bool wasCreated(const Object& object) const;
  // The object must have left its sets. Its memory is kept for the next object of its name.
  void retire(Object& object);

  // Objects whose rules name things through parameters, and so may depend on anything.
  [[nodiscard]] const std::vector<Object*>& universalWatchers() const { return universalWatchers_; }

 private:
  static void initialise(Object& object, const Class& type, std::string_view name);
  std::vector<Object*> meanings(std::string_view name);
  void declare(const ObjectDeclaration& declaration);
  void fillSet(Set& set, const SetDeclaration& declaration);
  void gatherChildren(Object& node);
  Set* childrenOf(Object& node, ChildSet which);
  // Calls `visit` with each list of watchers that the object belongs on.
  template <typename Visit>
  void forEachWatched(Object& watcher, Visit visit);
  void watch(Object& watcher);

  const Model& model_;
  std::deque<Object> objects_;
  std::deque<Set> sets_;
  std::map<std::pair<std::uint32_t, std::string>, Object*> created_;
  std::vector<Object*> universalWatchers_;
};

}  // namespace tactus::vm::fsm
