// The numbers that an instrument could make of a value with a suffix: 5K is 5 kelvin or 5000.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tactus::drivers {

// How many digits the text begins with.
std::size_t leadingDigits(std::string_view text);

// Gives each number that the text could mean, or none if that can't be told. `subject` is what is
// being set, such as VOLTAGE, and may be empty.
std::vector<double> valueReadings(std::string_view text, std::string_view subject);

// Arguments may be one number with commas in it: 2,400,000 or 20,5. Gives it without them.
std::vector<std::string> numbersWithCommas(const std::vector<std::string>& arguments,
                                           std::string_view subject);

// The same for a limit on the one argument at `index`, from 0. Such a command is known to have
// several arguments, so only what is plainly written with thousands commas counts as one number.
std::vector<std::string> groupedNumbersAt(const std::vector<std::string>& arguments,
                                          std::size_t index, std::string_view subject);

inline bool isQuantity(std::string_view text) { return !valueReadings(text, "").empty(); }

// The number in front, if what follows is another command and can't scale it: the 50 of V50X.
std::string_view numberBeforeCommand(std::string_view text);

}  // namespace tactus::drivers
