// The table of builtins, which the checker, the VM and the reference page all read.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <unordered_map>
#include <utility>
#include <vector>

#include "vm/builtins/builtin_types.hpp"
#include "vm/bytecode/builtin_names.hpp"
#include "vm/bytecode/shortcut.hpp"

namespace tactus::vm {

class Archive;

struct Builtin {
  // Marks a builtin whose time doesn't grow with the size of its arguments.
  Builtin& quick() {
    constantTime = true;
    return *this;
  }
  // Marks one whose result can change though no variable does, so that WAIT UNTIL polls it.
  Builtin& changing() {
    readsTime = true;
    return *this;
  }
  // Marks one whose first argument is a command for a node, and is checked like one.
  Builtin& asksNode() {
    takesCommand = true;
    return *this;
  }
  // Marks one whose first argument names an object, and is checked like one.
  Builtin& namesObject() {
    takesObject = true;
    return *this;
  }
  // Marks one that writes to the data folder, which is then checked before the script starts.
  Builtin& storing() {
    stores = true;
    return *this;
  }
  // Marks one that compiled code may call directly: it needs nothing of its task but the id, never
  // waits, and changes nothing if it fails.
  Builtin& plain() {
    isPlain = true;
    return *this;
  }
  Builtin& is(Shortcut what) {
    shortcut = what;
    return *this;
  }
  // With one number as argument, or two, the builtin gives what `function` gives.
  Builtin& is(Shortcut what, double (*function)(double)) {
    unary = function;
    return is(what);
  }
  Builtin& is(Shortcut what, double (*function)(double, double)) {
    binary = function;
    return is(what);
  }

  std::string name;
  std::vector<std::string> parameters;
  std::string_view signature;
  std::string_view help;
  std::string_view topic;
  std::size_t fewestArguments = 0;
  std::size_t mostArguments = 0;
  bool givesValue = true;
  bool constantTime = false;
  bool readsTime = false;
  bool takesCommand = false;
  bool takesObject = false;
  bool stores = false;
  bool isPlain = false;
  Shortcut shortcut = Shortcut::None;
  double (*unary)(double) = nullptr;
  double (*binary)(double, double) = nullptr;
  std::function<Value(Call&)> run;
};

struct BuiltinConstant {
  std::string_view name;
  double value;
  std::string_view help;
};

class Builtins final : public BuiltinNames {
 public:
  // Builtins of this topic carry out the statement that they are named after. Scripts can't call
  // them by name.
  static constexpr std::string_view statements = "Statements";
  // The count of arguments must fit Instruction::n.
  static constexpr std::size_t mostArguments = UINT16_MAX;

  // The heading under which the following builtins are listed.
  void beginTopic(std::string_view topic) {
    topic_ = topic;
    topicIsPlain_ = false;
  }
  // The same, for builtins that are plain unless they give Later.
  void beginPlainTopic(std::string_view topic) {
    topic_ = topic;
    topicIsPlain_ = true;
  }

  // add("HYPOT(x, y)", "Length of the vector (x, y).", [](double x, double y) { … });
  // The parameters' types, from builtin_types.hpp, decide the checks; a leading Call& is extra.
  // Both texts must be literals.
  template <typename Body>
  Builtin& add(std::string_view signature, std::string_view help, Body body) {
    return bind(signature, help, std::move(body), &Body::operator());
  }
  // Registers state that builtins keep between calls, so that a journal can hold it.
  void addMemory(std::function<void(Archive&)> describe) {
    memories_.push_back(std::move(describe));
  }
  void archive(Archive& archive) const {
    for (const auto& describe : memories_) describe(archive);
  }
  void addConstant(BuiltinConstant constant) { constants_.push_back(constant); }

  // Names ignore case.
  [[nodiscard]] std::optional<std::uint32_t> find(std::string_view name) const;
  [[nodiscard]] std::uint32_t statement(std::string_view name) const;
  [[nodiscard]] const BuiltinConstant* findConstant(std::string_view name) const;

  [[nodiscard]] const std::string& nameAt(std::uint32_t index) const override {
    return all_[index].name;
  }
  [[nodiscard]] std::optional<std::uint32_t> indexNamed(const std::string& name) const override;

  const Builtin& operator[](std::size_t index) const { return all_[index]; }
  [[nodiscard]] const std::vector<Builtin>& all() const { return all_; }
  [[nodiscard]] const std::vector<BuiltinConstant>& constants() const { return constants_; }

 private:
  template <typename Body, typename Result, typename... Parameters>
  Builtin& bind(std::string_view signature, std::string_view help, Body body,
                Result (Body::* /*shape*/)(Call&, Parameters...) const) {
    return wrap<Result, std::remove_cvref_t<Parameters>...>(
        signature, help, std::move(body), std::index_sequence_for<Parameters...>());
  }

  template <typename Body, typename Result, typename... Parameters>
  Builtin& bind(std::string_view signature, std::string_view help, Body body,
                Result (Body::* /*shape*/)(Parameters...) const) {
    return wrap<Result, std::remove_cvref_t<Parameters>...>(
        signature, help, std::move(body), std::index_sequence_for<Parameters...>());
  }

  template <typename Result, typename... Parameters, typename Body, std::size_t... index>
  Builtin& wrap(std::string_view signature, std::string_view help, Body body,
                std::index_sequence<index...> /*indices*/) {
    Builtin& builtin = declare(signature, help, sizeof...(Parameters));
    constexpr std::size_t rest = (std::is_same_v<Parameters, Rest> + ... + 0);
    builtin.fewestArguments =
        sizeof...(Parameters) - rest - (detail::isOptional<Parameters> + ... + 0);
    builtin.mostArguments = rest > 0 ? mostArguments : sizeof...(Parameters);
    builtin.isPlain = topicIsPlain_ && !std::is_same_v<Result, Later>;
    builtin.givesValue = !std::is_void_v<Result>;
    builtin.run = [body = std::move(body)](Call& call) {
      const auto invoke = [&]() -> Result {
        if constexpr (std::is_invocable_v<Body, Call&, Parameters&...>) {
          return body(call, detail::fromArgument<Parameters>(call, index)...);
        } else {
          return body(detail::fromArgument<Parameters>(call, index)...);
        }
      };
      if constexpr (std::is_void_v<Result>) {
        invoke();
        return Value();
      } else {
        return detail::toResult(call, invoke());
      }
    };
    return builtin;
  }

  Builtin& declare(std::string_view signature, std::string_view help, std::size_t parameterCount);

  std::vector<Builtin> all_;
  std::vector<BuiltinConstant> constants_;
  std::unordered_map<std::string, std::uint32_t> byName_;
  std::vector<std::function<void(Archive&)>> memories_;
  std::string_view topic_;
  bool topicIsPlain_ = false;
};

}  // namespace tactus::vm
