#include "host/federation/messaging/message.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "base/text/strings.hpp"

namespace tactus::host::nats {
namespace {

constexpr std::string_view version = "tactus 1";

template <typename Number>
Number numberIn(std::string_view text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || end != text.end())
    throw std::invalid_argument(excerpt(text) + " is no number");
  return number;
}

}  // namespace

void appendLine(std::string& out, std::span<const std::string> fields) {
  for (const std::string& field : fields) {
    for (const char c : field) {
      if (c == '\\' || c == '\t' || c == '\n') out += '\\';
      out += c == '\t' ? 't' : (c == '\n' ? 'n' : c);
    }
    out += &field == &fields.back() ? '\n' : '\t';
  }
}

std::string headOf(Fields fields) {
  fields.emplace(fields.begin(), version);
  std::string line;
  appendLine(line, fields);
  return line;
}

Message Message::parse(std::string_view bytes) {
  Message message;
  Fields line(1);
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    const char c = bytes[at];
    if (c == '\n') {
      (message.head.empty() ? message.head : message.items.emplace_back()) =
          std::exchange(line, Fields(1));
    } else if (c == '\t') {
      line.emplace_back();
    } else if (c == '\\' && ++at < bytes.size()) {
      line.back() += bytes[at] == 't' ? '\t' : (bytes[at] == 'n' ? '\n' : bytes[at]);
    } else {
      line.back() += c;
    }
  }
  if (message.head.empty() || message.head[0] != version)
    throw std::runtime_error(fmt::format("it doesn't begin with {}", quote(version)));
  message.head.erase(message.head.begin());
  return message;
}

std::int64_t wholeAt(const Fields& fields, std::size_t index) {
  return numberIn<std::int64_t>(fields.at(index));
}

std::string fieldOf(const vm::fsm::Datum& datum) {
  const auto* text = std::get_if<std::string>(&datum);
  return text != nullptr ? '"' + *text : fmt::format("{}", std::get<double>(datum));
}

vm::fsm::Datum datumAt(const Fields& fields, std::size_t index) {
  const std::string& field = fields.at(index);
  if (field.starts_with('"')) return field.substr(1);
  const auto number = numberIn<double>(field);
  // The VM keeps other values in the bits of a NaN.
  return std::isnan(number) ? double{NAN} : number;
}

std::shared_ptr<const vm::fsm::Arguments> argumentsIn(const Fields& fields, std::size_t first,
                                                      const vm::fsm::Symbols& symbols) {
  if (fields.size() <= first) return nullptr;
  auto arguments = std::make_shared<vm::fsm::Arguments>();
  for (std::size_t index = first; index < fields.size(); index += 2) {
    if (const vm::fsm::Symbol name = symbols.find(fields[index]); name != vm::fsm::none)
      arguments->emplace_back(name, datumAt(fields, index + 1));
  }
  return arguments;
}

std::string tokenOf(std::string_view name) {
  std::string token;
  for (const char c : name) {
    token += isWordCharacter(c) || c == '/' || c == '-'
                 ? std::string(1, c)
                 : fmt::format("={:02X}", static_cast<unsigned char>(c));
  }
  return token;
}

}  // namespace tactus::host::nats
