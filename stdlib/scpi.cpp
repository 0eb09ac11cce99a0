#include "stdlib/scpi.hpp"

#include "vm/heap.hpp"
#include "vm/text/encoding.hpp"
#include "vm/text/numbers.hpp"
#include "vm/text/strings.hpp"

namespace tactus {
namespace {

// Instruments that compute in single precision send 9.90999953E37.
bool isNear(double x, double marker) { return std::abs(x - marker) < marker * 1e-6; }

// SCPI doubles a quote inside a string, and n2EDM puts a backslash before it.
std::optional<std::string> insideQuotes(std::string_view text) {
  if (text.size() < 2 || text.front() != '"' || text.back() != '"') return std::nullopt;
  text = text.substr(1, text.size() - 2);
  std::string inside;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::string_view rest = text.substr(at);
    if (rest.starts_with("\"\"") || rest.starts_with("\\\"")) {
      ++at;
    } else if (rest.front() == '"') {
      return std::nullopt;
    }
    inside += text[at];
  }
  return inside;
}

}  // namespace

std::optional<double> parseScpiNumber(std::string_view text) {
  if (text.size() > 2 && text[0] == '#') {
    const std::size_t radix = std::string_view("BQH").find(toUpper(text[1]));
    return radix == std::string_view::npos
               ? std::nullopt
               : parseWhole(text.substr(2), radix == 0 ? 2 : 8 * static_cast<int>(radix));
  }
  const std::optional<double> number = parseDecimal(text);
  if (number && isNear(std::abs(*number), 9.91e37)) return NAN;
  if (number && isNear(std::abs(*number), 9.9e37)) return std::copysign(HUGE_VAL, *number);
  return number;
}

std::optional<double> parseHexArgument(std::string_view text) {
  text = trim(text);
  return text.starts_with("0x") || text.starts_with("0X") ? parseWhole(text.substr(2), 16)
                                                          : std::nullopt;
}

std::string formatScpiNumber(double number) {
  if (std::isnan(number)) return "9.91E37";
  return formatNumber(std::isinf(number) ? std::copysign(9.9e37, number) : number);
}

std::vector<std::string_view> splitFields(std::string_view reply, char separator) {
  std::vector<std::string_view> fields;
  std::size_t start = 0;
  bool quoted = false;
  for (std::size_t at = 0; at < reply.size(); ++at) {
    if (reply[at] == '\\' && at + 1 < reply.size() &&
        (reply[at + 1] == separator || reply[at + 1] == '"')) {
      ++at;
    } else if (reply[at] == '"') {
      quoted = !quoted;
    } else if (reply[at] == separator && !quoted) {
      fields.push_back(reply.substr(start, at - start));
      start = at + 1;
    }
  }
  fields.push_back(reply.substr(start));
  return fields;
}

Value replyValue(Heap& heap, std::string_view reply) {
  reply = trim(reply);
  if (const auto number = parseScpiNumber(reply)) return Value(*number);
  const auto inside = insideQuotes(reply);
  return heap.text(decodeLegacy(inside ? *inside : reply));
}

}  // namespace tactus
