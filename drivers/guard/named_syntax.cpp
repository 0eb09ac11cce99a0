// For nodes whose commands Tactus takes apart itself, so that nothing has to be guessed.
#include <fmt/core.h>

#include <algorithm>

#include "base/scpi/commands.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "drivers/guard/command_syntax.hpp"

namespace tactus::drivers {
namespace {

SettingWrite writeOf(std::string_view line, const NamedCommand& command,
                     const CommandLimit& limit) {
  SettingWrite write{.limit = &limit, .command = abbreviate(line), .takesHex = true};
  for (const std::string_view field : command.fields) write.arguments.emplace_back(trim(field));
  return write;
}

class MethodSyntax final : public CommandSyntax {
 public:
  [[nodiscard]] std::vector<SettingWrite> writesIn(
      std::string_view line, std::span<const CommandLimit> limits) const override {
    std::vector<SettingWrite> writes = lines_->writesIn(line, limits);
    for (SettingWrite& write : writes) write.takesHex = true;
    // The two count the arguments differently where brackets or single quotes hold a comma.
    const NamedCommand command = splitNamedCommand(line);
    for (const CommandLimit& limit : limits) {
      if (limit.argument > 0 && limit.setting.names(command.name))
        writes.push_back(writeOf(line, command, limit));
    }
    return writes;
  }

  [[nodiscard]] Flaw flawOf(const CommandLimit& limit, std::string_view node) const override {
    return lines_->flawOf(limit, node);
  }

 private:
  SyntaxPointer lines_ = lineSyntax();
};

class TableSyntax final : public CommandSyntax {
 public:
  TableSyntax(std::string kind, std::vector<std::string> names, std::vector<std::string> commands)
      : kind_(std::move(kind)), names_(std::move(names)), commands_(std::move(commands)) {}

  [[nodiscard]] std::vector<SettingWrite> writesIn(
      std::string_view line, std::span<const CommandLimit> limits) const override {
    const NamedCommand command = splitNamedCommand(line);
    std::vector<SettingWrite> writes;
    for (const CommandLimit& limit : limits) {
      if (limit.setting.names(command.name)) writes.push_back(writeOf(line, command, limit));
    }
    return writes;
  }

  [[nodiscard]] Flaw flawOf(const CommandLimit& limit, std::string_view /*node*/) const override {
    const auto isNamed = [&limit](const std::string& name) { return limit.setting.names(name); };
    if (std::any_of(commands_.begin(), commands_.end(), isNamed)) return {};
    if (kind_.empty()) return {"that kind of node takes no commands"};
    if (std::none_of(names_.begin(), names_.end(), isNamed)) {
      return {fmt::format("none of the node's {} has that name", kind_),
              didYouMean(limit.setting.written(), names_)};
    }
    if (limit.argument <= 1) return {};
    return {fmt::format("that command has no argument {}", limit.argument), "leave out argument"};
  }

 private:
  std::string kind_;
  std::vector<std::string> names_;
  std::vector<std::string> commands_;
};

class PvSyntax final : public CommandSyntax {
 public:
  explicit PvSyntax(std::string prefix) : prefix_(std::move(prefix)) {}

  [[nodiscard]] std::vector<SettingWrite> writesIn(
      std::string_view line, std::span<const CommandLimit> limits) const override {
    const NamedCommand command = splitNamedCommand(line);
    if (command.name.ends_with('?')) return {};
    const Pv pv = pvIn(prefix_ + std::string(command.name));
    std::vector<SettingWrite> writes;
    for (const CommandLimit& limit : limits) {
      if (!covers(limit, pv)) continue;
      writes.push_back(writeOf(line, command, limit));
      if (pv.isText) writes.back().doubt = "with $ it writes the value as a list of characters";
    }
    // These fields set the value too, but in other units, or by a step.
    constexpr std::array indirect = {"RVAL", "DVAL", "OVAL", "RLV"};
    if (!writes.empty() || std::count(indirect.begin(), indirect.end(), pv.field) == 0)
      return writes;
    for (const CommandLimit& limit : limits) {
      if (!covers(limit, {pv.record, "VAL"})) continue;
      writes.push_back(writeOf(line, command, limit));
      writes.back().doubt =
          fmt::format("the field {} changes the value too, and has no limit of its own", pv.field);
    }
    return writes;
  }

  [[nodiscard]] Flaw flawOf(const CommandLimit& limit, std::string_view node) const override {
    const std::string& name = limit.setting.written();
    if (!name.starts_with(fmt::format(":{}:", node))) return {};
    return {"it begins with the node's name, which is no part of a PV's",
            "write " + quote(name.substr(node.size() + 2))};
  }

 private:
  struct Pv {
    std::string record;
    std::string field;
    bool isText = false;
  };

  // RECORD, RECORD.FIELD, and either with $ or a filter behind the dot.
  static Pv pvIn(std::string_view name) {
    const std::size_t dot = std::min(name.find('.'), name.size());
    const std::string_view rest = name.substr(std::min(dot + 1, name.size()));
    const std::size_t size = wordLength(rest);
    return {std::string(name.substr(0, dot)), size == 0 ? "VAL" : toUpper(rest.substr(0, size)),
            rest.substr(size).starts_with('$')};
  }

  // A limit may name the PV with the node's prefix or without.
  [[nodiscard]] bool covers(const CommandLimit& limit, const Pv& pv) const {
    const std::string full = pv.record + (pv.field == "VAL" ? "" : "." + pv.field);
    const std::string_view bare =
        std::string_view(full).substr(std::min(prefix_.size(), full.size()));
    const Pv named = pvIn(limit.setting.written());
    return limit.setting.names(full) || limit.setting.names(bare) ||
           (named.field == pv.field &&
            (named.record == pv.record || prefix_ + named.record == pv.record));
  }

  std::string prefix_;
};

}  // namespace

SyntaxPointer methodSyntax() { return std::make_shared<MethodSyntax>(); }

SyntaxPointer tableSyntax(std::string kind, std::vector<std::string> names,
                          std::vector<std::string> commands) {
  return std::make_shared<TableSyntax>(std::move(kind), std::move(names), std::move(commands));
}

SyntaxPointer pvSyntax(std::string prefix) { return std::make_shared<PvSyntax>(std::move(prefix)); }

}  // namespace tactus::drivers
