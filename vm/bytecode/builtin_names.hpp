// What an archive needs to know of the builtins.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace tactus::vm {

// An archive holds builtins by name, because their indices change from release to release.
class BuiltinNames {
 public:
  virtual ~BuiltinNames() = default;
  [[nodiscard]] virtual const std::string& nameAt(std::uint32_t index) const = 0;
  [[nodiscard]] virtual std::optional<std::uint32_t> indexNamed(const std::string& name) const = 0;
};

}  // namespace tactus::vm
