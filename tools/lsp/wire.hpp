// The Language Server Protocol's frames, addresses and columns.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace tactus::tools::lsp {

// From standard input; nothing at its end. Throws std::runtime_error at a frame that is broken.
std::optional<std::string> readMessage();
bool isMessageWaiting();
void writeMessage(std::string_view body);

std::string pathOf(std::string_view uri);
std::string uriOf(std::string_view path);

// Columns count UTF-16's units.
std::size_t unitsIn(std::string_view text);
std::size_t offsetOfUnit(std::string_view line, std::size_t units);

// The byte-order marks in a text. An editor that sends one counts it as a column, while the
// compiler never sees it. Lines and columns count from 0.
class ByteOrderMarks {
 public:
  ByteOrderMarks() = default;
  explicit ByteOrderMarks(std::string_view text);

  [[nodiscard]] std::size_t editorColumn(std::size_t line, std::size_t column) const;
  [[nodiscard]] std::size_t compilerColumn(std::size_t line, std::size_t column) const;

 private:
  std::vector<std::pair<std::size_t, std::size_t>> places_;  // line and editor's column, in order
};

}  // namespace tactus::tools::lsp
