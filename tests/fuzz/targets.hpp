// Each target reads any bytes, and may refuse them, but must not crash, hang or throw.
#pragma once

#include <map>
#include <string>
#include <string_view>

namespace tactus::fuzz {

using Target = void (*)(std::string_view input);

const std::map<std::string, Target>& targets();

}  // namespace tactus::fuzz
