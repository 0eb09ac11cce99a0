// What the drivers of field buses share: named numbers with a type and a scale. It is all inline,
// because modules can't link the layer's code.
#pragma once

#include <algorithm>
#include <map>

#include "base/binary/binary_type.hpp"
#include "base/text/strings.hpp"
#include "drivers/driver.hpp"

namespace tactus::drivers {

[[noreturn]] inline void refuse(const std::string& why) {
  throw driver::Failure(driver::Failure::Kind::Refused, why);
}

inline std::string lowered(std::string text) {
  for (char& c : text) c = toLower(c);
  return text;
}

inline void expectArguments(const driver::Command& command, std::size_t fewest, std::size_t most,
                            const std::string& form) {
  if (command.arguments.size() < fewest || command.arguments.size() > most)
    refuse("the form is " + form);
}

inline double numberArgument(const driver::Command& command, std::size_t index) {
  if (const auto* text = std::get_if<std::string>(&command.arguments.at(index)))
    refuse("\"" + *text + "\" is no number");
  return std::get<double>(command.arguments[index]);
}

inline unsigned wholeArgument(const driver::Command& command, std::size_t index,
                              const std::string& what, unsigned lowest, unsigned highest) {
  const double number = numberArgument(command, index);
  if (!isWhole(number) || number < lowest || number > highest) {
    refuse(what + " must be a whole number from " + std::to_string(lowest) + " to " +
           std::to_string(highest));
  }
  return static_cast<unsigned>(number);
}

struct Scalar {
  static Scalar from(driver::Settings& settings, const std::string& usualType) {
    Scalar scalar{.typeName = lowered(settings.text("type").value_or(usualType)),
                  .scale = settings.number("scale").value_or(1),
                  .offset = settings.number("offset").value_or(0)};
    const auto type = BinaryType::named(scalar.typeName);
    if (!type || !isDigit(scalar.typeName.back()))
      settings.refuse("type", "type must be such as int16, uint32 or float32");
    if (scalar.scale == 0) settings.refuse("scale", "scale can't be 0");
    scalar.type = *type;
    return scalar;
  }

  // Dividing by 10 gives the 0.3 that a person means, and multiplying by 0.1 doesn't.
  [[nodiscard]] double read(std::uint64_t word) const {
    const auto raw = type.decode(word);
    if (!raw) refuse("its value has more than the 53 bits that a number holds");
    return (isWhole(1 / scale) ? *raw / (1 / scale) : *raw * scale) + offset;
  }

  // A scaled value goes to the nearest step. Nothing else is rounded to a whole number.
  [[nodiscard]] std::uint64_t write(double value) const {
    const double raw = (value - offset) / scale;
    const bool hasSteps = type.kind != BinaryType::Kind::Float && (scale != 1 || !isWhole(offset));
    const auto word = type.encode(hasSteps ? std::round(raw) : raw);
    if (!word) refuse("that value doesn't fit its type, " + typeName);
    return *word;
  }

  std::string typeName;
  BinaryType type;
  double scale = 1;
  double offset = 0;
};

// The groups of a list, by their names, which ignore case.
template <typename Item>
class NamedItems {
 public:
  template <typename Read>
  void load(driver::Settings& settings, const std::string& key, Read read) {
    key_ = key;
    for (driver::Settings* group : settings.groups(key)) {
      const std::string name = group->text("name").value_or("");
      if (name.empty() || !std::all_of(name.begin(), name.end(), isWordCharacter))
        group->refuse("name", "this needs a name, of letters, digits and _");
      if (!items_.emplace(lowered(name), read(*group)).second)
        group->refuse("name", name + " is defined twice");
    }
  }

  // Null if there is none.
  [[nodiscard]] const Item* find(const std::string& name) const {
    const auto found = items_.find(lowered(name));
    return found == items_.end() ? nullptr : &found->second;
  }

  // By their names in lower case.
  [[nodiscard]] const std::map<std::string, Item>& all() const { return items_; }

  [[noreturn]] void refuseName(const std::string& name) const {
    std::string known;
    for (const auto& [other, item] : items_) {
      if (known.size() < 200) known += (known.empty() ? ", which are " : ", ") + other;
    }
    refuse(name + " isn't among its " + key_ + known);
  }

 private:
  std::string key_;
  std::map<std::string, Item> items_;
};

}  // namespace tactus::drivers
