#include "vm/jit/report.hpp"

#include <fmt/core.h>

#include "base/text/strings.hpp"

namespace tactus::vm::jit {

std::string describe(const std::deque<Record>& records) {
  std::string text;
  std::size_t compiled = 0;
  std::size_t entries = 0;
  for (const Record& record : records) {
    if (record.versions == 0) {
      text += fmt::format("jit: {} isn't compiled: {}\n", record.what,
                          record.refusal.empty() ? "the script ended first" : record.refusal);
      continue;
    }
    ++compiled;
    entries += record.entries;
    text += fmt::format("jit: {} was compiled {} in {:.1f} ms ({}, {} inlined), and entered {}\n",
                        record.what, counted(record.versions, "time"),
                        1e3 * toSeconds(record.compileTime),
                        counted(record.instructions, "instruction"),
                        counted(record.inlinedCalls, "call"), counted(record.entries, "time"));
    for (const auto& [cause, count] : record.fallbacks)
      text += fmt::format("jit:   it fell back {} {}\n", counted(count, "time"), cause);
  }
  return text + fmt::format("jit: in all, {} compiled, and entered {}\n",
                            counted(compiled, "piece"), counted(entries, "time"));
}

}  // namespace tactus::vm::jit
