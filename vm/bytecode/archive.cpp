#include "vm/bytecode/archive.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "vm/values/heap.hpp"

namespace tactus::vm {
namespace {

// A new kind of value goes at the end, and raises the version of the section "values".
enum class Tag : std::uint8_t { Unset, Number, Text, List, Map };

// What format 1 holds, each in version 1. This list never changes.
constexpr std::array<std::string_view, 20> positionalSections = {
    "invocation",  "program", "progress",       "commands",  "phase",
    "machines",    "globals", "tasks",          "sequencer", "periodic hooks",
    "event hooks", "devices", "data",           "points",    "streams",
    "runs",        "values",  "random numbers", "bridge",    "heartbeats"};

[[noreturn]] void endsEarly() { throw ArchiveError("it ends too early"); }

}  // namespace

// A section is its name, its version, its size in 8 bytes, and its content.
Archive::Archive(std::string_view bytes, Layout layout)
    : unread_(bytes), reading_(true), layout_(layout), sectionsEnd_(bytes.size()) {
  while (layout == Layout::Sections && !unread_.empty()) {
    Section section{.name = this->bytes({}), .version = whole(0)};
    std::uint64_t size = 0;
    if (unread_.size() < sizeof size) endsEarly();
    std::memcpy(&size, unread_.data(), sizeof size);
    unread_.remove_prefix(sizeof size);
    if (unread_.size() < size) endsEarly();
    section.content = unread_.substr(0, size);
    unread_.remove_prefix(size);
    sections_.push_back(section);
  }
}

void Archive::checkNothingIsLoose() const {
  if (written_.size() != sectionsEnd_) throw std::logic_error("state lies outside any section");
}

std::string Archive::take() {
  checkNothingIsLoose();
  return std::move(written_);
}

bool Archive::holds(std::string_view name, unsigned version) const {
  if (!reading_) return true;
  if (layout_ == Layout::Positional)
    return version == 1 && std::ranges::find(positionalSections, name) != positionalSections.end();
  const auto found = std::ranges::find(sections_, name, &Section::name);
  return found != sections_.end() && found->version >= version;
}

bool Archive::section(std::string_view name, unsigned version,
                      const std::function<void()>& describe) {
  if (!holds(name, 1)) return false;
  if (layout_ == Layout::Positional) {
    describe();
    return true;
  }
  // Each section numbers its own names, so that it can be read whatever has been read before.
  nameNumbers_.clear();
  names_.clear();
  if (!reading_) {
    writeSection(name, version, describe);
    return true;
  }
  Section& stored = *std::ranges::find(sections_, name, &Section::name);
  const std::string its = "its section \"" + std::string(name) + "\" ";
  if (stored.version > version)
    throw ArchiveTooNew(its + "is of version " + std::to_string(stored.version));
  stored.wasRead = true;
  unread_ = stored.content;
  describe();
  if (!unread_.empty()) throw ArchiveError(its + "is longer than it should be");
  return true;
}

void Archive::writeSection(std::string_view name, unsigned version,
                           const std::function<void()>& describe) {
  checkNothingIsLoose();
  bytes(name);
  whole(version);
  std::uint64_t size = 0;
  const std::size_t sizeAt = written_.size();
  written_.append(sizeof size, '\0');
  describe();
  sectionsEnd_ = written_.size();
  size = sectionsEnd_ - sizeAt - sizeof size;
  std::memcpy(&written_[sizeAt], &size, sizeof size);
}

void Archive::checkAllWasRead() const {
  const auto left = std::ranges::find(sections_, false, &Section::wasRead);
  if (left != sections_.end())
    throw ArchiveTooNew("it has the unknown section \"" + std::string(left->name) + "\"");
}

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
  const std::string& stored = name(std::string(storedNameOf(op)));
  if (!reading_) return;
  for (std::size_t index = 0; index < opInfos.size(); ++index) {
    op = static_cast<Op>(index);
    if (storedNameOf(op) == stored) return;
  }
  throw ArchiveError("it needs the unknown instruction " + stored);
}

void Archive::builtin(std::uint32_t& index) {
  const std::string& stored = name(builtins_->nameAt(index));
  if (!reading_) return;
  const std::optional<std::uint32_t> found = builtins_->indexNamed(stored);
  if (!found) throw ArchiveError("it needs the unknown builtin " + stored);
  index = *found;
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
    case Tag::Unset:
      value = Value();
      break;
    default:
      throw ArchiveTooNew("it holds an unknown kind of value");
  }
}

void Archive::container(Value& value, bool isList) {
  const std::size_t number = whole(
      reading_ ? 0 : containerNumbers_.try_emplace(value.bits(), containers_.size()).first->second);
  if (!reading_) {
    if (number == containers_.size()) containers_.push_back(value);
    return;
  }
  // Sections may be read in another order than they were written in, so numbers can be skipped.
  if (number >= sectionsEnd_) throw ArchiveError("it uses a value that it doesn't hold");
  if (number >= containers_.size()) containers_.resize(number + 1);
  if (containers_[number].isUnset()) containers_[number] = isList ? heap_->list() : heap_->map();
  value = containers_[number];
}

void Archive::contentsOf(Value outer) {
  if (!outer.isList() && !outer.isMap()) throw ArchiveError("it lacks a list or a map");
  const std::size_t size = count(outer.isList() ? outer.list().size() : outer.map().size());
  if (!reading_ && outer.isList()) {
    for (Value& one : outer.list().items()) item(one);
  } else if (!reading_) {
    outer.map().forEach([this](Value key, Value one) { (*this)(key, one); });
  }
  for (std::size_t index = 0; reading_ && index < size; ++index) {
    const Value first = pass(Value());
    if (outer.isList()) {
      heap_->append(outer.list(), first);
    } else {
      heap_->set(outer.map(), first, pass(Value()));
    }
  }
}

// No recursion, because values may be nested deeply, or in a cycle.
void Archive::finishValues() {
  section("values", 1, [this] {
    if (reading_ && layout_ == Layout::Sections) {
      while (!unread_.empty()) contentsOf(pass(Value()));
      return;
    }
    // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile
    for (std::size_t next = 0; next < containers_.size(); ++next)
      contentsOf(layout_ == Layout::Sections ? pass(containers_[next]) : containers_[next]);
  });
}

}  // namespace tactus::vm
