#include "vm/values/reply_value.hpp"

#include "base/text/encoding.hpp"
#include "base/text/strings.hpp"
#include "vm/values/heap.hpp"

namespace tactus::vm {

Value replyValue(Heap& heap, std::string_view reply) {
  reply = trim(reply);
  if (const auto number = parseScpiNumber(reply)) return Value(*number);
  const auto inside = insideQuotes(reply);
  return heap.text(decodeLegacy(inside ? *inside : reply));
}

}  // namespace tactus::vm
