#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/text/strings.hpp"
#include "compiler/input/machine_files.hpp"
#include "compiler/seq/syntax/keywords.hpp"
#include "tools/lsp/answers.hpp"
#include "vm/builtins/builtins.hpp"

namespace tactus::tools::lsp {
namespace {

std::string card(std::string_view code, std::string_view help = {}) {
  return fmt::format("```\n{}\n```\n{}", code, help);
}

// Its line, and the comment above that.
std::string describe(const compiler::index::Mention& definition, const Sources& sources) {
  const SourceFile& file = sources.fileOf(definition.span);
  const std::size_t line = file.lineOf(definition.span);
  std::string comment;
  for (std::size_t above = line - 1; above > 0; --above) {
    const std::string_view text = trim(file.line(above));
    if (!text.starts_with('#') && !text.starts_with('!')) break;
    comment.insert(0, std::string(trim(text.substr(1))) + '\n');
  }
  return card(abbreviate(trim(file.line(line)), 200), comment);
}

}  // namespace

const std::map<std::string_view, std::string_view>& machineKeywords() {
  static const std::map<std::string_view, std::string_view> forms = {
      {"class:", "class: NAME [/associated]"},
      {"object:", "object: NAME is_of_class CLASS"},
      {"objectset:", "objectset: NAME {A, B}"},
      {"parameters:", "parameters: int N = 0, float F, string S"},
      {"state:", "state: NAME [/initial_state] [/dead_state]"},
      {"action:", "action: NAME(int N = 1)"},
      {"function:", "function: NAME(int N)"},
      {"include:", "include: \"file\""},
      {"node:", "node: NAME[1..16] is_of_class CLASS { … }"},
      {"majority:", "majority: CLASS in_state {ERROR} /error=5% /warning=2"},
      {"when", "when ( condition ) move_to STATE, do ACTION or stay_in_state"},
      {"after", "after 30s move_to STATE, or do ACTION"},
      {"do", "do ACTION(N = 1) OBJECT, all_in SET or $ALL$CLASS"},
      {"move_to", "move_to STATE"},
      {"stay_in_state", "when ( condition ) stay_in_state"},
      {"if", "if ( condition ) then"},
      {"then", "if ( condition ) then"},
      {"else", "else, or else if ( condition ) then"},
      {"endif", "endif"},
      {"wait", "wait ( OBJECT, all_in SET )"},
      {"wait_for", "wait_for, then lines of: when ( condition ) move_to STATE, or continue"},
      {"end_wait_for", "end_wait_for"},
      {"sleep", "sleep 250ms"},
      {"set", "set PARAMETER = a + b"},
      {"insert", "insert OBJECT in SET"},
      {"remove", "remove OBJECT from SET"},
      {"remove_all", "remove_all from SET"},
      {"create_object", "create_object $(PARAMETER) of_class CLASS"},
      {"destroy_object", "destroy_object $(PARAMETER)"},
      {"call", "call FUNCTION(N = 1)"},
      {"report", "report(WARNING, \"text\" + PARAMETER)"},
      {"is_of_class", "object: NAME is_of_class CLASS"},
      {"in_state", "OBJECT in_state {A, B}"},
      {"not_in_state", "OBJECT not_in_state {A, B}"},
      {"any_in", "any_in SET in_state A"},
      {"all_in", "all_in SET in_state A"},
      {"more_than", "more_than 5% of SET in_state A"},
      {"at_least", "at_least 3 of SET in_state A"},
      {"less_than", "less_than 3 of SET in_state A"},
      {"at_most", "at_most 3 of SET in_state A"},
      {"empty", "SET empty"},
      {"not_empty", "SET not_empty"}};
  return forms;
}

std::pair<std::string_view, std::string_view> lineAround(const SourceFile& file, std::uint32_t at) {
  const std::string_view line = file.line(file.lineOf({at, at}));
  const std::size_t cut = std::min<std::size_t>(at - file.spanOf(line).begin, line.size());
  return {line.substr(0, cut), line.substr(cut)};
}

std::vector<const compiler::index::Mention*> mentionsOf(const View& view, std::uint32_t at) {
  std::vector<const compiler::index::Mention*> here;
  for (const compiler::index::Mention& mention : view.index.mentions) {
    // The $ before a variable counts as part of it.
    const std::uint32_t lead = mention.kind == compiler::index::Kind::Variable ? 1 : 0;
    if (mention.span.begin <= at + lead && at <= mention.span.end) here.push_back(&mention);
  }
  std::map<std::uint32_t, const compiler::index::Mention*> found;
  for (const compiler::index::Mention& other : view.index.mentions) {
    if (std::any_of(here.begin(), here.end(),
                    [&other](const auto* one) { return one->means(other); }) &&
        !view.index.sources.fileOf(other.span).path().starts_with('<'))
      found.emplace(other.span.begin, &other);
  }
  std::vector<const compiler::index::Mention*> sorted;
  sorted.reserve(found.size());
  for (const auto& [begin, mention] : found) sorted.push_back(mention);
  return sorted;
}

std::string hover(const View& view, std::uint32_t at) {
  for (const compiler::index::Mention* mention : mentionsOf(view, at)) {
    if (mention->defines) return describe(*mention, view.index.sources);
  }
  const auto [before, after] = lineAround(view.file, at);
  const auto start = std::find_if_not(before.rbegin(), before.rend(), isWordCharacter).base();
  const std::string word(start, after.begin() + static_cast<std::ptrdiff_t>(wordLength(after)));
  if (compiler::sml::isStateMachineFile(view.file.path())) {
    auto found = machineKeywords().find(toLower(word));
    if (found == machineKeywords().end()) found = machineKeywords().find(toLower(word) + ':');
    return found == machineKeywords().end() ? "" : card(found->second);
  }
  if (const auto builtin = view.builtins.find(word);
      builtin && trim(after.substr(wordLength(after))).starts_with('('))
    return card(view.builtins[*builtin].signature, view.builtins[*builtin].help);
  if (const vm::BuiltinConstant* constant = view.builtins.findConstant(word))
    return card(constant->name, constant->help);
  const compiler::seq::Keyword* keyword = compiler::seq::findKeyword(word);
  return keyword != nullptr && trim({before.begin(), start}).empty() ? card(keyword->form) : "";
}

}  // namespace tactus::tools::lsp
