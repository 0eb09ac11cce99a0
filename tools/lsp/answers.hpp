// What the language server says about a spot in a file. `at` is an offset of the view's sources.
#pragma once

#include <map>
#include <optional>

#include "tools/lsp/documents.hpp"

namespace tactus::tools::lsp {

std::vector<const compiler::index::Mention*> mentionsOf(const View& view, std::uint32_t at);

// In Markdown. Empty if there is nothing to say.
std::string hover(const View& view, std::uint32_t at);

struct Offer {
  std::string text;
  std::optional<compiler::index::Kind> kind;  // none for a keyword
  std::string detail;
  std::string_view help;
};
struct Offers {
  Span replaced;
  std::vector<Offer> all;
};
Offers complete(const View& view, std::uint32_t at);

// The parts of the line before and after a spot.
std::pair<std::string_view, std::string_view> lineAround(const SourceFile& file, std::uint32_t at);
// The words of SML, each with its form.
const std::map<std::string_view, std::string_view>& machineKeywords();

}  // namespace tactus::tools::lsp
