// An instrument's reply as a value of the script.
#pragma once

#include <string_view>

#include "base/scpi/replies.hpp"
#include "vm/values/value.hpp"

namespace tactus {

class Heap;

// Trimmed, a reply is a number, the text inside one quoted string, or text. It is never evaluated.
Value replyValue(Heap& heap, std::string_view reply);

}  // namespace tactus
