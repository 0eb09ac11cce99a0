#include "vm/values/display.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "vm/values/heap.hpp"

namespace tactus::vm {
namespace {

bool isPlainName(std::string_view key) {
  return !key.empty() && !isDigit(key.front()) &&
         std::all_of(key.begin(), key.end(), isWordCharacter);
}

// Writes literals, and gives up once the text is longer than `enough`.
class LiteralWriter {
 public:
  LiteralWriter(Display& out, std::size_t enough) : out_(out), enough_(enough) {}

  void write(Value value) {
    if (value.isText()) {
      out_.text += quote(value.text().view().substr(0, enough_));
      out_.holdsNonFinite |= value.text().holdsNonFinite();
    } else if (!value.isObject()) {
      out_.append(value);
    } else if (open_.size() >= limits::nesting ||
               std::find(open_.begin(), open_.end(), &value.object()) != open_.end()) {
      out_.text += value.isList() ? "[…]" : "{…}";
    } else {
      open_.push_back(&value.object());
      if (value.isList()) {
        writeList(value.list());
      } else {
        writeMap(value.map());
      }
      open_.pop_back();
    }
  }

 private:
  [[nodiscard]] bool full() const { return out_.text.size() > enough_; }

  void writeList(const List& list) {
    out_.text += '[';
    for (std::size_t index = 0; index < list.size() && !full(); ++index) {
      if (index > 0) out_.text += ", ";
      write(list[index]);
    }
    out_.text += ']';
  }

  void writeMap(const Map& map) {
    out_.text += '{';
    const char* separator = "";
    map.forEach([&](Value key, Value value) {
      if (full()) return;
      out_.text += std::exchange(separator, ", ");
      if (key.isText() && isPlainName(key.text().view())) {
        out_.append(key);
      } else {
        write(key);
      }
      out_.text += ": ";
      write(value);
    });
    out_.text += '}';
  }

  Display& out_;
  std::size_t enough_;
  std::vector<const Object*> open_;
};

}  // namespace

void Display::append(Value value) {
  if (value.isNumber()) {
    appendNumber(text, value.number());
    holdsNonFinite |= !std::isfinite(value.number());
  } else if (value.isText()) {
    text += value.text().view();
    holdsNonFinite |= value.text().holdsNonFinite();
  } else if (value.isObject()) {
    LiteralWriter(*this, limits::textBytes).write(value);
  }
  Heap::checkTextBytes(text.size());
}

std::string display(Value value) {
  Display out;
  out.append(value);
  return std::move(out.text);
}

std::string describe(Value value) {
  if (value.isUnset()) return "not set";
  if (value.isNumber()) return formatNumber(value.number());
  if (value.isText()) return "the text " + excerpt(value.text().view());
  constexpr std::size_t shown = 60;
  Display out;
  LiteralWriter(out, shown * 4).write(value);
  return (value.isList() ? "the list " : "the map ") + abbreviate(out.text, shown);
}

}  // namespace tactus::vm
