// The parts of a PV's name, as an IOC takes it: RECORD.FIELD$[range]{filters}
#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

#include "base/text/strings.hpp"

namespace tactus::drivers::epics {

class PvName {
 public:
  explicit PvName(std::string_view name) : name_(name), dot_(name.find('.')) {
    if (dot_ == std::string_view::npos) return;
    fieldEnd_ = std::min(name.find_first_of("$[{", dot_), name.size());
    const std::string_view field = name.substr(dot_ + 1, fieldEnd_ - dot_ - 1);
    // A server that is no IOC may have dots in its names.
    if (!std::all_of(field.begin(), field.end(), [](char c) { return isUpper(c) || isDigit(c); })) {
      dot_ = std::string_view::npos;
    } else if (!field.empty()) {
      field_ = field;
    }
  }

  [[nodiscard]] bool isMainField() const { return field_ == "VAL"; }

  // Each field comes with its record's alarm, which says nothing about such as DESC and SEVR.
  [[nodiscard]] bool isSubjectToAlarm() const {
    constexpr std::array<std::string_view, 6> values = {"VAL", "RVAL", "OVAL",
                                                        "RBV", "DRBV", "RRBV"};
    return std::find(values.begin(), values.end(), field_) != values.end();
  }

  // A `$` after its field makes an IOC offer a text as an array of chars, of any length.
  [[nodiscard]] bool isLongForm() const {
    return dot_ != std::string_view::npos && name_.substr(fieldEnd_).starts_with('$');
  }
  [[nodiscard]] std::string longForm() const {
    std::string name(name_);
    return dot_ == std::string_view::npos ? name + ".VAL$" : name.insert(fieldEnd_, 1, '$');
  }

 private:
  std::string_view name_;
  std::size_t dot_;
  std::size_t fieldEnd_ = 0;
  std::string_view field_ = "VAL";
};

}  // namespace tactus::drivers::epics
