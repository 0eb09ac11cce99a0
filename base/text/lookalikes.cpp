#include "base/text/lookalikes.hpp"

#include <fmt/core.h>

#include <array>
#include <cstdint>
#include <string_view>

#include "base/text/utf8.hpp"

namespace tactus::inline base {

std::optional<Lookalike> explainLookalike(char32_t character) {
  struct Family {
    std::u32string_view members;
    std::string_view name;
    std::string_view hint;
  };
  static constexpr std::array<Family, 7> families = {{
      {U"“”„‟«»″‘’‚‹›", "a typographic quote", "write a straight quote: \""},
      {U"−–—‐‑‒", "a typographic dash", "write a plain minus sign: -"},
      {U"\u00A0\u2002\u2003\u2007\u2009\u202F\u3000", "a non-breaking or typographic space",
       "write an ordinary space"},
      {U"\u200B\u200C\u200D\u2060\u00AD", "an invisible character", "delete it"},
      {U"×·", "a typographic multiplication sign", "write *"},
      {U"≤≥≠", "a typographic comparison sign", "write <=, >= or !="},
      {U"²³", "a superscript", "write ^2 or ^3"},
  }};
  for (const Family& family : families) {
    if (family.members.find(character) == std::u32string_view::npos) continue;
    return Lookalike{fmt::format("{} (U+{:04X}) is {}", utf8::encode(character),
                                 static_cast<std::uint32_t>(character), family.name),
                     std::string(family.hint)};
  }
  return std::nullopt;
}

}  // namespace tactus::inline base
