#include "vm/builtins/builtins.hpp"

#include <algorithm>
#include <stdexcept>

#include "base/text/strings.hpp"

namespace tactus::vm {

bool detail::anyHoldsNonFinite(std::span<const Value> arguments) {
  return std::any_of(arguments.begin(), arguments.end(), [](Value argument) {
    return argument.isText() && argument.text().holdsNonFinite();
  });
}

Builtin& Builtins::declare(std::string_view signature, std::string_view help,
                           std::size_t parameterCount) {
  const std::size_t open = signature.find('(');
  Builtin builtin{.name = std::string(signature.substr(0, open)),
                  .signature = signature,
                  .help = help,
                  .topic = topic_};
  for (const std::string_view written : split(signature.substr(open), ",")) {
    std::string parameter;
    std::copy_if(written.begin(), written.end(), std::back_inserter(parameter), isWordCharacter);
    if (!parameter.empty()) builtin.parameters.push_back(std::move(parameter));
  }
  if (builtin.parameters.size() != parameterCount) {
    throw std::logic_error("the signature of " + builtin.name + " doesn't match its code");
  }
  if (!byName_.emplace(builtin.name, all_.size()).second) {
    throw std::logic_error(builtin.name + " is declared twice");
  }
  return all_.emplace_back(std::move(builtin));
}

std::optional<std::uint32_t> Builtins::find(std::string_view name) const {
  const auto found = byName_.find(toUpper(name));
  if (found == byName_.end() || all_[found->second].topic == statements) return std::nullopt;
  return found->second;
}

std::optional<std::uint32_t> Builtins::indexNamed(const std::string& name) const {
  const auto found = byName_.find(name);
  return found == byName_.end() ? std::nullopt : std::optional(found->second);
}

std::uint32_t Builtins::statement(std::string_view name) const {
  return byName_.at(std::string(name));
}

const BuiltinConstant* Builtins::findConstant(std::string_view name) const {
  const auto found =
      std::find_if(constants_.begin(), constants_.end(),
                   [name](const auto& constant) { return equalIgnoringCase(constant.name, name); });
  return found == constants_.end() ? nullptr : &*found;
}

}  // namespace tactus::vm
