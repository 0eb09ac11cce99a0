#include <algorithm>
#include <set>

#include "base/text/strings.hpp"
#include "compiler/input/machine_files.hpp"
#include "compiler/seq/syntax/keywords.hpp"
#include "tools/lsp/answers.hpp"
#include "vm/builtins/builtins.hpp"

namespace tactus::tools::lsp {
namespace {

using compiler::index::Kind;

class Completer {
 public:
  Completer(const View& view, std::uint32_t at) : view_(view), at_(at) {}

  Offers run() {
    const std::string_view line = lineAround(view_.file, at_).first;
    const auto start = std::find_if_not(line.rbegin(), line.rend(), isWordCharacter).base();
    before_ = {line.begin(), start};
    offers_.replaced = {at_ - static_cast<std::uint32_t>(line.end() - start), at_};
    if (compiler::sml::isStateMachineFile(view_.file.path())) {
      inMachines();
    } else {
      inScript();
    }
    return std::move(offers_);
  }

 private:
  // The function or class that the spot is in, or last was.
  [[nodiscard]] Span enclosing(const std::vector<compiler::index::Heading>& outline) const {
    Span found;
    for (const compiler::index::Heading& heading : outline) {
      if (!view_.holds(heading.whole) || heading.whole.begin > at_) continue;
      found = heading.kind == Kind::Device ? enclosing(heading.children) : heading.whole;
    }
    return found;
  }

  void names(std::initializer_list<Kind> kinds, bool onlyNear = false) {
    const Span around = enclosing(view_.index.outline);
    std::set<std::string_view> offered;
    for (const compiler::index::Mention& mention : view_.index.mentions) {
      const bool isNear = mention.scope == UINT32_MAX || mention.scope <= 1 ||
                          (around.begin <= mention.span.begin && mention.span.end <= around.end);
      if (mention.defines && std::count(kinds.begin(), kinds.end(), mention.kind) > 0 &&
          (isNear || !onlyNear) &&
          !view_.index.sources.fileOf(mention.span).path().starts_with('<') &&
          offered.insert(mention.name).second)
        offers_.all.push_back({mention.name, mention.kind});
    }
  }

  void inScript() {
    if (before_.ends_with('$')) return names({Kind::Variable}, true);
    if (before_.ends_with("\":") || trim(before_) == ":") {
      for (const std::string& node : view_.options.nodes.value_or(std::vector<std::string>()))
        offers_.all.push_back({node, Kind::Device});
      return;
    }
    if (std::count(before_.begin(), before_.end(), '"') % 2 == 1) {
      if (toUpper(before_).ends_with("GOTO \"")) return names({Kind::Label});
      return names({Kind::Object, Kind::State, Kind::Action});
    }
    if (trim(before_).starts_with(':') || before_.find('#') != std::string_view::npos) return;
    for (const compiler::seq::Keyword& keyword : compiler::seq::keywords()) {
      if (trim(before_).empty())
        offers_.all.push_back({std::string(keyword.word), {}, std::string(keyword.form)});
    }
    for (const vm::Builtin& builtin : view_.builtins.all()) {
      if (builtin.topic != vm::Builtins::statements)
        offers_.all.push_back(
            {builtin.name, Kind::Function, std::string(builtin.signature), builtin.help});
    }
    for (const vm::BuiltinConstant& constant : view_.builtins.constants())
      offers_.all.push_back({std::string(constant.name), Kind::Variable, "", constant.help});
    names({Kind::Function});
    names({Kind::Variable}, true);
  }

  void inMachines() {
    const std::string text = toLower(trim(before_));
    const std::size_t brace = text.rfind('{');
    const bool inList = brace != std::string::npos && text.find('}', brace) == std::string::npos;
    const std::string_view lead =
        trim(std::string_view(text).substr(0, inList ? brace : text.size()));
    if (lead.ends_with("move_to")) return names({Kind::State}, true);
    if (lead.ends_with("in_state")) return names({Kind::State});
    if (lead.ends_with("of_class") || lead.ends_with('$')) return names({Kind::Class});
    if (lead.ends_with("_in") || lead.ends_with(" from")) return names({Kind::Set});
    if (lead == "do" || lead.ends_with(" do")) return names({Kind::Action}, lead != "do");
    if (lead == "call") return names({Kind::Function}, true);
    for (const auto& [word, form] : machineKeywords())
      offers_.all.push_back({std::string(word), {}, std::string(form)});
    if (text.empty()) return;
    names({Kind::Object, Kind::Set});
    names({Kind::Parameter}, true);
  }

  const View& view_;
  std::uint32_t at_;
  std::string_view before_;  // the line, up to the word that is being typed
  Offers offers_;
};

}  // namespace

Offers complete(const View& view, std::uint32_t at) { return Completer(view, at).run(); }

}  // namespace tactus::tools::lsp
