#include "vm/builtins/call.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "vm/builtins/builtins.hpp"
#include "vm/values/display.hpp"

namespace tactus::vm {

std::string_view Call::name() const { return builtin_.name; }

void Call::refuseArgument(std::size_t argument, std::string_view expected, std::string hint) const {
  const auto& parameters = builtin_.parameters;
  const std::string role =
      parameters.size() > 1 ? " for " + parameters[std::min(argument, parameters.size() - 1)] : "";
  refuse(fmt::format("{} needs {}{}", name(), expected, role), slotOf(argument), std::move(hint));
}

std::int64_t Call::wholeNumber(std::size_t argument, bool mayBeNegative) const {
  const double number = arguments_[argument].number();
  if (!isWhole(number) || std::abs(number) > largestExactInteger)
    refuseArgument(argument, "a whole number of at most 53 bits");
  if (number < 0 && !mayBeNegative) refuseArgument(argument, "0 or more");
  return static_cast<std::int64_t>(number);
}

std::size_t Call::choice(std::size_t argument, std::span<const std::string_view> names) const {
  const auto given = detail::fromArgument<std::string_view>(*this, argument);
  const auto found = std::find_if(names.begin(), names.end(), [given](std::string_view name) {
    return equalIgnoringCase(name, given);
  });
  if (found == names.end())
    refuseArgument(argument, "one of " + join({names.begin(), names.end()}, ", "),
                   didYouMean(given, names));
  return found - names.begin();
}

std::vector<double> Call::numbers(std::size_t argument) const {
  if (!arguments_[argument].isList()) refuseArgument(argument, "a list of numbers");
  const List& list = arguments_[argument].list();
  std::vector<double> result;
  result.reserve(list.size());
  for (const Value item : list.items()) {
    if (!item.isNumber()) {
      const std::string written = nameOf(slotOf(argument));
      throw ScriptError(fmt::format("{} needs a list of numbers, but item {} of {} is {}", name(),
                                    result.size(), written.empty() ? "the list" : written,
                                    describe(item)));
    }
    result.push_back(item.number());
  }
  return result;
}

std::function<void()> Call::awaitRoom() const {
  return [done = Completion(scheduler(), scheduler().suspend(task(), {.kind = Wait::Kind::Room}))] {
    done([] { return Value(); });
  };
}

Completion Call::suspend(std::function<void()> onAbandon) const {
  return {scheduler(),
          scheduler().suspend(task(), {.kind = Wait::Kind::Outside}, std::move(onAbandon))};
}

}  // namespace tactus::vm
