// The exception with which builtins and instructions fail.
#pragma once

#include <stdexcept>
#include <string>

namespace tactus::inline base {

// An error in a running script. The VM adds the place and the call trace, and CATCH can catch it.
class ScriptError : public std::runtime_error {
 public:
  explicit ScriptError(const std::string& message, std::string mend = {})
      : std::runtime_error(message), hint(std::move(mend)) {}

  std::string hint;
};

}  // namespace tactus::inline base
