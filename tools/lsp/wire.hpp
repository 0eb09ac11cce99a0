// The Language Server Protocol's frames, addresses and columns.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace tactus::lsp {

// From standard input; nothing at its end. Throws std::runtime_error at a frame that is broken.
std::optional<std::string> readMessage();
bool isMessageWaiting();
void writeMessage(std::string_view body);

std::string pathOf(std::string_view uri);
std::string uriOf(std::string_view path);

// Columns count UTF-16's units.
std::size_t unitsIn(std::string_view text);
std::size_t offsetOfUnit(std::string_view line, std::size_t units);

}  // namespace tactus::lsp
