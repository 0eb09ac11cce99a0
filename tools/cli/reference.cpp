#include "tools/cli/reference.hpp"

#include <fmt/core.h>

#include <utility>

#include "vm/builtins/builtins.hpp"

namespace tactus::tools {

std::string builtinReference(const vm::Builtins& builtins) {
  std::string page =
      "# Builtins\n\n"
      "Names ignore case and aren't reserved. Parts in `[ ]` are optional, and `...` stands for "
      "any number of\n"
      "arguments. `tactus builtins` prints this page, and `./dev docs` rewrites it.\n";
  std::string_view topic;
  for (const vm::Builtin& builtin : builtins.all()) {
    if (builtin.topic == vm::Builtins::statements) continue;
    if (std::exchange(topic, builtin.topic) != builtin.topic)
      page += fmt::format("\n## {}\n\n| call | meaning |\n|---|---|\n", topic);
    page += fmt::format("| `{}` | {} |\n", builtin.signature, builtin.help);
  }
  page +=
      "\n## Constants\n\nThey are written without `$`. A variable of the same name comes "
      "first.\n\n| name | meaning |\n|---|---|\n";
  for (const vm::BuiltinConstant& constant : builtins.constants())
    page += fmt::format("| `{}` | {} |\n", constant.name, constant.help);
  return page;
}

}  // namespace tactus::tools
