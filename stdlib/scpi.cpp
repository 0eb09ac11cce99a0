#include "stdlib/scpi.hpp"

#include "vm/heap.hpp"
#include "vm/text/encoding.hpp"
#include "vm/text/strings.hpp"

namespace tactus {

Value replyValue(Heap& heap, std::string_view reply) {
  reply = trim(reply);
  if (const auto number = parseScpiNumber(reply)) return Value(*number);
  const auto inside = insideQuotes(reply);
  return heap.text(decodeLegacy(inside ? *inside : reply));
}

}  // namespace tactus
