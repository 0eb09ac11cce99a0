#include "base/scpi/replies.hpp"

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::inline base {
namespace {

// Instruments that compute in single precision send 9.90999953E37.
bool isNear(double x, double marker) { return std::abs(x - marker) < marker * 1e-6; }

// SCPI doubles a quote inside a string, and n2EDM puts a backslash before it.
enum class Backslash : bool { Escapes, IsOrdinary };

struct Fields {
  std::vector<std::string_view> parts;
  bool quotesPairUp = true;  // each string is closed, and is a whole item
};

Fields fieldsOf(std::string_view text, char separator, Backslash backslash) {
  const auto isEdge = [&](std::size_t at) {
    return at >= text.size() || text[at] == separator || text[at] == ';' || text[at] == '"' ||
           isSpace(text[at]);
  };
  Fields fields;
  std::size_t start = 0;
  bool quoted = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char next = at + 1 < text.size() ? text[at + 1] : '\0';
    if (text[at] == '\\' && backslash == Backslash::Escapes && (next == separator || next == '"')) {
      ++at;
    } else if (text[at] == '"') {
      fields.quotesPairUp =
          fields.quotesPairUp && (quoted ? isEdge(at + 1) : at == 0 || isEdge(at - 1));
      quoted = !quoted;
    } else if (text[at] == separator && !quoted) {
      fields.parts.push_back(text.substr(start, at - start));
      start = at + 1;
    }
  }
  fields.parts.push_back(text.substr(start));
  fields.quotesPairUp = fields.quotesPairUp && !quoted;
  return fields;
}

std::optional<std::string> unescaped(std::string_view text, Backslash backslash) {
  std::string inside;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::string_view rest = text.substr(at);
    if (rest.starts_with("\"\"") || (backslash == Backslash::Escapes && rest.starts_with("\\\""))) {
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

std::vector<std::string_view> splitAtUnescaped(std::string_view text, char separator) {
  return fieldsOf(text, separator, Backslash::Escapes).parts;
}

std::vector<std::string_view> splitFields(std::string_view reply) {
  Fields escaped = fieldsOf(reply, ',', Backslash::Escapes);
  if (escaped.quotesPairUp) return std::move(escaped.parts);
  Fields plain = fieldsOf(reply, ',', Backslash::IsOrdinary);
  return std::move(plain.quotesPairUp ? plain.parts : escaped.parts);
}

std::optional<std::string> insideQuotes(std::string_view text) {
  if (text.size() < 2 || text.front() != '"' || text.back() != '"') return std::nullopt;
  text = text.substr(1, text.size() - 2);
  if (auto inside = unescaped(text, Backslash::Escapes)) return inside;
  return unescaped(text, Backslash::IsOrdinary);
}

}  // namespace tactus::inline base
