// Numbers with a unit, such as 500mA.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace tactus::inline base {

enum class Prefixes : std::uint8_t {
  Si,    // case matters: M is mega
  Scpi,  // case is ignored: M is milli and MA mega, except in MHZ and MOHM
};

// The value in the unit without its prefix. Minutes and hours give seconds.
std::optional<double> parseQuantity(std::string_view text, Prefixes prefixes = Prefixes::Si);

// The power of ten of a SCPI multiplier in upper case, such as 3 for K and 6 for MA.
std::optional<int> scpiMultiplier(std::string_view name);

}  // namespace tactus::inline base
