#include "tools/lsp/wire.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <stdexcept>

#include "base/limits.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::tools::lsp {
namespace {

constexpr std::size_t mostHeaderBytes = 65536;
constexpr std::string_view byteOrderMark = "\uFEFF";

std::string& unread() {
  static std::string bytes;
  return bytes;
}

bool readMore() {
  std::array<char, 65536> buffer{};
  ssize_t size = 0;
  do {
    size = read(STDIN_FILENO, buffer.data(), buffer.size());
  } while (size < 0 && errno == EINTR);
  if (size > 0) unread().append(buffer.data(), size);
  return size > 0;
}

std::size_t unitsOf(char byte) {
  const auto value = static_cast<unsigned char>(byte);
  if ((value & 0xC0) == 0x80) return 0;
  return value >= 0xF0 ? 2 : 1;
}

}  // namespace

std::optional<std::string> readMessage() {
  std::string& bytes = unread();
  while (bytes.find("\r\n\r\n") == std::string::npos && bytes.size() < mostHeaderBytes) {
    if (!readMore()) return std::nullopt;
  }
  const std::size_t headerEnd = bytes.find("\r\n\r\n");
  // A client on Windows may begin its stream with one.
  const std::string header = toLower(replaceAll(bytes.substr(0, headerEnd), byteOrderMark, ""));
  double length = -1;
  for (const std::string_view line : split(header, "\r\n")) {
    if (line.starts_with("content-length:"))
      length = parseWhole(trim(line.substr(15)), 10).value_or(-1);
  }
  if (headerEnd == std::string::npos || length < 0 || length > limits::fileBytes)
    throw std::runtime_error("a message needs a Content-Length of at most 256 MiB");
  const std::size_t end = headerEnd + 4 + static_cast<std::size_t>(length);
  while (bytes.size() < end) {
    if (!readMore()) return std::nullopt;
  }
  std::string body = bytes.substr(headerEnd + 4, end - headerEnd - 4);
  bytes.erase(0, end);
  return body;
}

bool isMessageWaiting() {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  return !unread().empty() || (poll(&input, 1, 0) > 0 && (input.revents & POLLIN) != 0);
}

void writeMessage(std::string_view body) {
  fmt::print("Content-Length: {}\r\n\r\n{}", body.size(), body);
  std::fflush(stdout);
}

std::string pathOf(std::string_view uri) {
  if (uri.starts_with("file://")) uri.remove_prefix(std::min(uri.find('/', 7), uri.size()));
  std::string path;
  for (std::size_t at = 0; at < uri.size(); ++at) {
    const auto byte = uri[at] == '%' ? parseWhole(uri.substr(at + 1, 2), 16) : std::nullopt;
    path += byte ? static_cast<char>(static_cast<unsigned char>(*byte)) : uri[at];
    at += byte ? 2 : 0;
  }
  return path;
}

std::string uriOf(std::string_view path) {
  std::string uri = "file://";
  for (const char c : path) {
    const bool isPlain =
        isWordCharacter(c) || std::string_view("/.-~").find(c) != std::string_view::npos;
    uri += isPlain ? std::string(1, c) : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return uri;
}

std::size_t unitsIn(std::string_view text) {
  std::size_t units = 0;
  for (const char byte : text) units += unitsOf(byte);
  return units;
}

std::size_t offsetOfUnit(std::string_view line, std::size_t units) {
  std::size_t offset = 0;
  for (std::size_t seen = 0; offset < line.size() && (seen < units || unitsOf(line[offset]) == 0);
       ++offset)
    seen += unitsOf(line[offset]);
  return offset;
}

ByteOrderMarks::ByteOrderMarks(std::string_view text) {
  if (text.find(byteOrderMark) == std::string_view::npos) return;
  std::size_t line = 0;
  std::size_t column = 0;
  for (; !text.empty(); text.remove_prefix(1)) {
    if (text.starts_with(byteOrderMark)) places_.emplace_back(line, column);
    column += unitsOf(text[0]);
    if (text[0] == '\n' || (text[0] == '\r' && !text.starts_with("\r\n"))) {
      ++line;
      column = 0;
    }
  }
}

std::size_t ByteOrderMarks::editorColumn(std::size_t line, std::size_t column) const {
  for (const auto& [markLine, markColumn] : places_) {
    if (markLine == line && markColumn <= column) ++column;
  }
  return column;
}

std::size_t ByteOrderMarks::compilerColumn(std::size_t line, std::size_t column) const {
  return column - std::count_if(places_.begin(), places_.end(), [&](const auto& place) {
           return place.first == line && place.second < column;
         });
}

}  // namespace tactus::tools::lsp
