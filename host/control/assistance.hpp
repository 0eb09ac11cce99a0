// Help and completion for an operator's prompt.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tactus::host {

class Control;

// Throws CommandError.
std::vector<std::string> helpOn(Control& control, std::string_view topic);

struct Completions {
  std::size_t typed = 0;  // how many bytes at the end of the line they replace
  std::vector<std::string> words;
};

Completions complete(Control& control, std::string_view line);

}  // namespace tactus::host
