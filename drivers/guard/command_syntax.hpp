// How the commands for one kind of node name a setting and its value.
#pragma once

#include <cmath>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostics/diagnostic.hpp"
#include "drivers/guard/setting_name.hpp"

namespace tactus::drivers {

struct CommandLimit {
  SettingName setting;
  double min = -HUGE_VAL;
  double max = HUGE_VAL;
  std::size_t argument = 0;  // counting from 1; 0 is all of them
  Place place;
};

// A part of a line that writes to a limited setting, or may do so.
struct SettingWrite {
  const CommandLimit* limit;
  std::string command;
  std::vector<std::string> arguments;
  // False if it may be another command. Arguments that are plainly no values then pass.
  bool isSure = true;
  bool takesHex = false;  // as 0x1F
  std::string doubt;      // why the arguments don't tell what would be set
};

class CommandSyntax {
 public:
  virtual ~CommandSyntax() = default;

  // Finds the writes to limited settings, and must miss none. Where a line can be read in several
  // ways, it gives the writes of each.
  [[nodiscard]] virtual std::vector<SettingWrite> writesIn(
      std::string_view line, std::span<const CommandLimit> limits) const = 0;

  struct Flaw {
    std::string why;  // empty if there is none
    std::string hint;
  };
  // What keeps a limit from ever applying.
  [[nodiscard]] virtual Flaw flawOf(const CommandLimit& limit, std::string_view node) const = 0;
};

using SyntaxPointer = std::shared_ptr<const CommandSyntax>;

// Text that an instrument interprets: SCPI, terse commands such as 1PA50, and assignments.
SyntaxPointer lineSyntax();
// A name and its fields, for code that may also interpret the text: a DEVICE, or a plug-in.
SyntaxPointer methodSyntax();
// A name from a table, or one of the driver's own `commands`. `kind` is such as "registers".
SyntaxPointer tableSyntax(std::string kind, std::vector<std::string> names,
                          std::vector<std::string> commands);
// The name of an EPICS PV, before which the driver puts `prefix`.
SyntaxPointer pvSyntax(std::string prefix);

}  // namespace tactus::drivers
