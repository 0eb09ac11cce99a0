#include "vm/archive.hpp"

#include <algorithm>
#include <bit>

#include "vm/builtins.hpp"
#include "vm/heap.hpp"

namespace tactus {
namespace {

enum class Tag : std::uint8_t { Unset, Number, Text, List, Map };

[[noreturn]] void endsEarly() { throw ArchiveError("it ends too early"); }

}  // namespace

// Seven bits to a byte, the lowest first.
std::uint64_t Archive::whole(std::uint64_t value) {
  if (!reading_) {
    std::uint64_t rest = value;
    for (; rest >= 0x80; rest >>= 7) written_ += static_cast<char>(rest | 0x80);
    written_ += static_cast<char>(rest);
    return value;
  }
  value = 0;
  for (unsigned shift = 0; shift < 64 && !unread_.empty(); shift += 7) {
    const auto byte = static_cast<unsigned char>(unread_.front());
    unread_.remove_prefix(1);
    value |= std::uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return value;
  }
  endsEarly();
}

std::size_t Archive::count(std::size_t size) {
  size = whole(size);
  if (reading_ && size > unread_.size()) endsEarly();
  return size;
}

std::string_view Archive::bytes(std::string_view content) {
  const std::size_t size = count(content.size());
  if (!reading_) {
    written_ += content;
    return content;
  }
  content = unread_.substr(0, size);
  unread_.remove_prefix(size);
  return content;
}

void Archive::item(std::string& text) {
  const std::string_view content = bytes(text);
  if (reading_) text = content;
}

// Round numbers end in zero bytes, which cost nothing at the top.
void Archive::item(double& number) {
  number = std::bit_cast<double>(
      __builtin_bswap64(whole(__builtin_bswap64(std::bit_cast<std::uint64_t>(number)))));
}

const std::string& Archive::name(const std::string& text) {
  const auto known = reading_ ? nameNumbers_.end() : nameNumbers_.find(text);
  const std::size_t number = whole(known == nameNumbers_.end() ? names_.size() : known->second);
  if (number > names_.size()) throw ArchiveError("it uses a name that it doesn't hold");
  if (number == names_.size()) nameNumbers_.emplace(names_.emplace_back(bytes(text)), number);
  return names_[number];
}

void Archive::opcode(Op& op) {
  const std::string& stored = name(std::string(infoOf(op).name));
  if (!reading_) return;
  const auto* info = std::find_if(opInfos.begin(), opInfos.end(),
                                  [&stored](const OpInfo& one) { return one.name == stored; });
  if (info == opInfos.end()) throw ArchiveError("it needs the unknown instruction " + stored);
  op = static_cast<Op>(info - opInfos.begin());
}

void Archive::builtin(std::uint32_t& index) {
  const std::string& stored = name((*builtins_)[index].name);
  if (!reading_) return;
  const auto& all = builtins_->all();
  const auto found = std::find_if(all.begin(), all.end(),
                                  [&stored](const Builtin& one) { return one.name == stored; });
  if (found == all.end()) throw ArchiveError("it needs the unknown builtin " + stored);
  index = static_cast<std::uint32_t>(found - all.begin());
}

void Archive::item(Value& value) {
  Tag tag = value.isNumber() ? Tag::Number : Tag::Unset;
  if (value.isText()) tag = Tag::Text;
  if (value.isList()) tag = Tag::List;
  if (value.isMap()) tag = Tag::Map;
  switch (tag = pass(tag)) {
    case Tag::Number:
      value = Value(pass(value.number()));
      break;
    case Tag::Text: {
      const bool nonFinite = pass(!reading_ && value.text().holdsNonFinite());
      const std::string_view content = bytes(reading_ ? "" : value.text().view());
      if (reading_) value = heap_->text(content, nonFinite);
      break;
    }
    case Tag::List:
    case Tag::Map:
      container(value, tag == Tag::List);
      break;
    default:
      value = Value();
  }
}

void Archive::container(Value& value, bool isList) {
  const std::size_t number = whole(
      reading_ ? 0 : containerNumbers_.try_emplace(value.bits(), containers_.size()).first->second);
  if (number > containers_.size()) throw ArchiveError("it uses a value that it doesn't hold");
  if (number == containers_.size()) {
    if (reading_) value = isList ? heap_->list() : heap_->map();
    containers_.push_back(value);
  }
  value = containers_[number];
}

// No recursion, because values may be nested deeply, or in a cycle.
void Archive::finishValues() {
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile
  for (std::size_t next = 0; next < containers_.size(); ++next) {
    const Value outer = containers_[next];
    const std::size_t size = count(outer.isList() ? outer.list().size() : outer.map().size());
    if (!reading_ && outer.isList()) {
      for (Value& one : outer.list().items()) item(one);
    } else if (!reading_) {
      outer.map().forEach([this](Value key, Value one) { (*this)(key, one); });
    }
    for (std::size_t index = 0; reading_ && index < size; ++index) {
      const Value first = pass(Value());
      outer.isList() ? heap_->append(outer.list(), first)
                     : heap_->set(outer.map(), first, pass(Value()));
    }
  }
}

}  // namespace tactus
