// An instrument's reply as a value of the script.
#pragma once

#include <string_view>

#include "base/scpi/replies.hpp"
#include "vm/values/value.hpp"

namespace tactus::vm {

class Heap;

// The trimmed reply becomes a number, the text inside its quotes if it is one string, or else the
// text as it is. It is never evaluated.
Value replyValue(Heap& heap, std::string_view reply);

}  // namespace tactus::vm
