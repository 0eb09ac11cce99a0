// State as bytes. One description of a structure serves to write it and to read it back.
//
// An archive is a series of named sections, each with a version of its own. To add a field, raise
// the version of its section, and describe the field under `if (archive.holds(name, version))`.
// To add a kind of state, add a section: reading skips it where an older archive lacks it.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <unordered_map>
#include <variant>
#include <vector>

#include "vm/bytecode/builtin_names.hpp"
#include "vm/bytecode/function.hpp"
#include "vm/values/value.hpp"

namespace tactus::vm {

class Heap;

class ArchiveError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The archive is whole, but has a section or a version that this release doesn't know.
class ArchiveTooNew : public ArchiveError {
 public:
  using ArchiveError::ArchiveError;
};

// A further type is described by a function `archiveItem(Archive&, Type&)` beside it.
class Archive {
 public:
  enum class Layout : std::uint8_t {
    // Format 1, which is only read: the contents of its sections, without names or versions, in
    // the order in which they are asked for.
    Positional,
    Sections,
  };

  Archive() = default;
  // Reading throws ArchiveError if the bytes don't fit. They must outlive the archive.
  explicit Archive(std::string_view bytes, Layout layout = Layout::Sections);

  [[nodiscard]] bool isReading() const { return reading_; }
  std::string take();

  // Everything is described inside a section, and sections don't nest. `version` is the one that
  // this release writes. Gives false, and describes nothing, if the archive lacks the section.
  bool section(std::string_view name, unsigned version, const std::function<void()>& describe);
  // Whether a section is there in that version or a later one. Always true for writing.
  [[nodiscard]] bool holds(std::string_view name, unsigned version) const;
  // Skips what is left of the section that is being read.
  void skipRest() { unread_ = {}; }
  // After reading: throws ArchiveTooNew for a section that nobody has asked for.
  void checkAllWasRead() const;

  template <typename... Items>
  void operator()(Items&... items) {
    (item(items), ...);
  }
  // Gives what was written: the argument itself, or what is read in its place.
  template <typename Item>
  Item pass(Item value) {
    item(value);
    return value;
  }
  // The same for the size of a collection.
  std::size_t count(std::size_t size);
  // A name that may come often is written once, and numbered afterwards.
  const std::string& name(const std::string& text);

  // Must be called before builtin().
  void use(const BuiltinNames& builtins) { builtins_ = &builtins; }
  void opcode(Op& op);
  void builtin(std::uint32_t& index);

  // Must be called before any value is described. Lists and maps stay shared as they were, and get
  // their contents last, in finishValues().
  void use(Heap& heap) { heap_ = &heap; }
  void finishValues();

 private:
  struct Section {
    std::string_view name;
    std::uint64_t version = 0;
    std::string_view content;
    bool wasRead = false;
  };

  template <typename Item>
  void item(Item& value) {
    if constexpr (std::is_integral_v<Item> || std::is_enum_v<Item>) {
      value = static_cast<Item>(whole(static_cast<std::uint64_t>(value)));
    } else {
      archiveItem(*this, value);
    }
  }
  template <typename Item>
  void item(std::vector<Item>& items) {
    items.resize(count(items.size()));
    for (Item& one : items) item(one);
  }
  template <typename Item>
  void item(std::deque<Item>& items) {
    items.resize(count(items.size()));
    for (Item& one : items) item(one);
  }
  template <typename Item, std::size_t size>
  void item(std::array<Item, size>& items) {
    for (Item& one : items) item(one);
  }
  template <typename Item>
  void item(std::optional<Item>& value) {
    if (!pass(value.has_value())) {
      value.reset();
      return;
    }
    item(value ? *value : value.emplace());
  }
  template <typename First, typename Second>
  void item(std::pair<First, Second>& pair) {
    (*this)(pair.first, pair.second);
  }
  template <typename First, typename Second>
  void item(std::variant<First, Second>& either) {
    const bool isFirst = pass(either.index() == 0);
    if (reading_ && isFirst) either = First();
    if (reading_ && !isFirst) either = Second();
    std::visit([this](auto& chosen) { item(chosen); }, either);
  }
  void item(double& number);
  void item(std::string& text);
  void item(Span& span) { (*this)(span.begin, span.end); }
  void item(Value& value);

  std::uint64_t whole(std::uint64_t value);
  std::string_view bytes(std::string_view content);
  void container(Value& value, bool isList);
  void contentsOf(Value outer);
  void writeSection(std::string_view name, unsigned version, const std::function<void()>& describe);
  void checkNothingIsLoose() const;

  std::string written_;
  std::string_view unread_;
  bool reading_ = false;
  Layout layout_ = Layout::Sections;
  std::vector<Section> sections_;
  std::size_t sectionsEnd_ = 0;  // in the bytes that are written or read
  std::deque<std::string> names_;
  std::unordered_map<std::string_view, std::size_t> nameNumbers_;
  const BuiltinNames* builtins_ = nullptr;
  Heap* heap_ = nullptr;
  std::vector<Value> containers_;
  std::unordered_map<std::uint64_t, std::size_t> containerNumbers_;
};

}  // namespace tactus::vm
