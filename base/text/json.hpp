// Writes JSON, value by value. All of our JSON output gets its punctuation and escapes here, except
// the language server's and the headers of stream files, which nlohmann::json writes.
//
// That library can't write what our readers rely on: it turns an infinity into null, and replaces
// bytes that aren't UTF-8. It is also too slow for exports, as it needs a tree first.
#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace tactus::inline base {

// The caller pairs each begin with its end, and gives each member of an object a key.
class JsonWriter {
 public:
  // A key that is escaped once, and then written for each of many rows.
  class Key {
   public:
    explicit Key(std::string_view name) : written_(JsonWriter().key(name).take()) {}

   private:
    friend class JsonWriter;
    std::string written_;
  };

  JsonWriter& beginObject() { return open('{'); }
  JsonWriter& endObject() { return close('}'); }
  JsonWriter& beginList() { return open('['); }
  JsonWriter& endList() { return close(']'); }
  JsonWriter& key(std::string_view name);
  JsonWriter& key(const Key& prepared);

  // A byte that isn't UTF-8 is taken as Latin-1.
  JsonWriter& value(std::string_view text);
  // It reads back exactly. JSON has no NaN, which becomes null; an infinity is ±1e999.
  JsonWriter& value(double number);
  template <std::integral Whole>
  JsonWriter& value(Whole number) {
    if constexpr (std::same_as<Whole, bool>) {
      return verbatim(number ? "true" : "false");
    } else {
      return verbatim(std::to_string(number));
    }
  }
  JsonWriter& null() { return verbatim("null"); }
  // The number count / 1000, with three decimals, which a double might round.
  JsonWriter& thousandths(std::uint64_t count);
  // A value that is JSON already.
  JsonWriter& verbatim(std::string_view json);

  template <typename Given>
  JsonWriter& member(std::string_view name, const Given& given) {
    return key(name).value(given);
  }

  [[nodiscard]] const std::string& text() const { return text_; }
  // These two begin a new text. The second keeps the memory for it.
  std::string take();
  void clear();

 private:
  JsonWriter& open(char bracket);
  JsonWriter& close(char bracket);
  void separate();

  std::string text_;
  bool needsComma_ = false;
};

}  // namespace tactus::inline base
