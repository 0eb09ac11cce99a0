#include "compiler/live/line_diff.hpp"

#include <algorithm>
#include <array>
#include <dtl/dtl.hpp>
#include <unordered_map>

#include "base/text/strings.hpp"

namespace tactus::compiler::live {
namespace {

struct Range {
  std::size_t begin;
  std::size_t end;
};

class Matcher {
 public:
  Matcher(const std::vector<std::string_view>& before, const std::vector<std::string_view>& after)
      : before_(before), after_(after), origins_(after.size(), noOrigin) {}

  std::vector<std::size_t> run() {
    match({0, before_.size()}, {0, after_.size()}, 0);
    return std::move(origins_);
  }

 private:
  // Each level looks at less of a line: all of it, then two words, then one.
  static constexpr int levels = 3;

  static std::string_view keyOf(std::string_view line, int level) {
    line = trim(line);
    if (level == 0) return line;
    const std::size_t first = line.find_first_of(" \t(");
    return line.substr(0, level == 1 && first != std::string_view::npos
                              ? line.find_first_of(" \t=", first + 1)
                              : first);
  }

  void match(Range old, Range fresh, int level) {
    if (level == levels) return;
    const auto same = [&](std::size_t a, std::size_t b) {
      return old.begin < old.end && fresh.begin < fresh.end &&
             keyOf(before_[a], level) == keyOf(after_[b], level);
    };
    while (same(old.begin, fresh.begin)) origins_[fresh.begin++] = old.begin++;
    while (same(old.end - 1, fresh.end - 1)) origins_[--fresh.end] = --old.end;
    if (old.begin == old.end || fresh.begin == fresh.end) return;

    for (const auto& [a, b] : commonLines(old, fresh, level)) {
      match({old.begin, a}, {fresh.begin, b}, level + 1);
      origins_[b] = a;
      old.begin = a + 1;
      fresh.begin = b + 1;
    }
    match(old, fresh, level + 1);
  }

  [[nodiscard]] std::vector<std::pair<std::size_t, std::size_t>> commonLines(Range old, Range fresh,
                                                                             int level) const {
    // Lines that only one side has are left out, which keeps two unrelated files quick.
    std::unordered_map<std::string_view, std::pair<std::size_t, bool>> keys;
    for (std::size_t at = old.begin; at < old.end; ++at)
      keys.try_emplace(keyOf(before_[at], level), at, false);
    std::array<std::vector<std::size_t>, 2> numbers;
    std::array<std::vector<std::size_t>, 2> lines;
    for (std::size_t at = fresh.begin; at < fresh.end; ++at) {
      const auto key = keys.find(keyOf(after_[at], level));
      if (key == keys.end()) continue;
      key->second.second = true;
      numbers[1].push_back(key->second.first);
      lines[1].push_back(at);
    }
    for (std::size_t at = old.begin; at < old.end; ++at) {
      const auto [number, shared] = keys[keyOf(before_[at], level)];
      if (!shared) continue;
      numbers[0].push_back(number);
      lines[0].push_back(at);
    }
    dtl::Diff<std::size_t> diff(numbers[0], numbers[1]);
    diff.compose();
    std::vector<std::pair<std::size_t, std::size_t>> common;
    std::array<std::size_t, 2> next{};
    for (const auto& [number, edit] : diff.getSes().getSequence()) {
      if (edit.type == dtl::SES_COMMON) common.emplace_back(lines[0][next[0]], lines[1][next[1]]);
      next[0] += edit.type != dtl::SES_ADD ? 1 : 0;
      next[1] += edit.type != dtl::SES_DELETE ? 1 : 0;
    }
    return common;
  }

  const std::vector<std::string_view>& before_;
  const std::vector<std::string_view>& after_;
  std::vector<std::size_t> origins_;
};

}  // namespace

std::vector<std::size_t> originsOf(const std::vector<std::string_view>& before,
                                   const std::vector<std::string_view>& after) {
  return Matcher(before, after).run();
}

}  // namespace tactus::compiler::live
