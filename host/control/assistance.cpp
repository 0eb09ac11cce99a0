#include "host/control/assistance.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "compiler/seq/syntax/keywords.hpp"
#include "host/config/site_config.hpp"
#include "host/control/control.hpp"
#include "host/host.hpp"
#include "vm/builtins/builtins.hpp"
#include "vm/bytecode/bytecode.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/sequence/sequencer.hpp"

namespace tactus::host {
namespace {

using Completes = OperatorCommand::Completes;

std::string_view bareName(const OperatorCommand& command) {
  const std::string_view name = command.name();
  return name.substr(0, name.size() - (name.ends_with('?') ? 1 : 0));
}

class Completer {
 public:
  Completer(Control& control, std::string_view line)
      : control_(control), host_(control.host()), line_(line) {}

  Completions run() {
    if (std::count(line_.begin(), line_.end(), '"') % 2 == 1) {
      typed_ = line_.substr(line_.rfind('"') + 1);
      inString();
    } else if (!afterCommand()) {
      std::size_t start = line_.size();
      while (start > 0 && (isWordCharacter(line_[start - 1]) || line_[start - 1] == '$' ||
                           line_[start - 1] == ':'))
        --start;
      typed_ = line_.substr(start);
      inCode(trim(line_.substr(0, start)).empty());
    }
    return {typed_.size(), {found_.begin(), found_.end()}};
  }

 private:
  void offer(std::string word) {
    constexpr std::size_t mostWords = 2000;
    if (found_.size() < mostWords &&
        equalIgnoringCase(std::string_view(word).substr(0, typed_.size()), typed_))
      found_.insert(std::move(word));
  }
  // What ignores case is offered as it is being typed.
  void offerAnyCase(std::string_view word) {
    offer(!typed_.empty() && isLower(typed_[0]) ? toLower(word) : std::string(word));
  }

  // One level of a tree at a time.
  void objects() {
    vm::fsm::Population& population = host_.engine().population();
    for (const vm::fsm::Object& object : population.objects()) {
      if (!population.matches(object, "*")) continue;
      std::string name = population.nameOf(object);
      if (name.find('/', typed_.size() + 1) == std::string::npos) offer(std::move(name));
    }
  }

  void actionsOf(std::string_view name) try {
    vm::fsm::Engine& engine = host_.engine();
    for (const vm::fsm::Action& action : engine.population().named(name).state->actions) {
      if (action.visibility > 0) offer(engine.model().symbols[action.name]);
    }
  } catch (const ScriptError&) {
    found_.clear();
  }

  void nodes() {
    const std::string colon = typed_.starts_with(':') ? ":" : "";
    for (const drivers::NodeSettings& node : host_.config().nodes) offer(colon + node.name + ":");
    for (const vm::DeviceSettings& device : host_.config().devices) {
      if (device.name.find('*') == std::string::npos) offer(colon + device.name + ":");
    }
  }

  void variables() {
    const std::string dollar = typed_.starts_with('$') ? "$" : "";
    for (const vm::Static& entry : host_.program().statics) {
      if (entry.kind == vm::Static::Kind::Global) offer(dollar + entry.text);
    }
    if (const vm::Task* focus = host_.sequencer().debugger().focus()) {
      for (const vm::Local& local : focus->frames.back().function->locals)
        offer(dollar + local.name);
    }
  }

  void functions(std::string_view ending) {
    for (const vm::Builtin& builtin : host_.builtins().all()) {
      if (builtin.topic != vm::Builtins::statements)
        offerAnyCase(builtin.name + std::string(ending));
    }
    host_.program().functions.forEach([&](const vm::Function& function) {
      if (function.identity.starts_with(function.name + "/") &&
          function.origin != vm::Function::Origin::Removed)
        offer(function.name + std::string(ending));
    });
  }

  void firstWords() {
    for (const compiler::seq::Keyword& keyword : compiler::seq::keywords())
      offerAnyCase(keyword.word);
    for (const OperatorCommand& command : control_.commands()) offerAnyCase(bareName(command));
  }

  void inString() {
    const std::vector<std::string_view> pieces = split(line_, "\"");
    if (pieces.size() >= 4 && toUpper(trim(pieces[pieces.size() - 4])).ends_with("SEND(")) {
      actionsOf(pieces[pieces.size() - 3]);
    } else {
      if (typed_.starts_with(':')) {
        nodes();
      } else {
        objects();
      }
    }
  }

  bool afterCommand() {
    std::vector<std::string_view> words = split(line_, " ");
    typed_ = words.back();
    words.pop_back();
    std::erase(words, "");
    const auto& commands = control_.commands();
    const auto command =
        std::find_if(commands.begin(), commands.end(), [&words](const OperatorCommand& one) {
          return !words.empty() && (equalIgnoringCase(words[0], bareName(one)) ||
                                    equalIgnoringCase(words[0], one.name()));
        });
    const Completes kind = command == commands.end() ? Completes::Nothing : command->completes;
    if (kind == Completes::ObjectAndAction && words.size() == 2) {
      actionsOf(words[1]);
    } else if (kind == Completes::Nothing || words.size() > 1) {
      return false;
    } else if (kind == Completes::Topic) {
      firstWords();
      functions("");
    } else {
      if (kind == Completes::Variable) {
        variables();
      } else {
        objects();
      }
    }
    return true;
  }

  void inCode(bool isFirstWord) {
    variables();
    functions("(");
    if (!isFirstWord) return;
    firstWords();
    nodes();
  }

  Control& control_;
  Host& host_;
  std::string_view line_;
  std::string_view typed_;
  std::set<std::string> found_;
};

std::vector<std::string> overview(const Control& control) {
  std::vector<std::string> lines = {
      "A prompt takes statements, expressions, :NODE:COMMAND and these commands, with or without "
      "their ?."};
  for (const OperatorCommand& command : control.commands()) {
    if (!command.help.empty())
      lines.push_back(fmt::format("  {:32} {}", command.usage, command.help));
  }
  lines.emplace_back(
      "HELP also knows every builtin and statement. Tab completes, Ctrl-C stops a statement, and "
      "QUIT leaves.");
  return lines;
}

}  // namespace

std::vector<std::string> helpOn(Control& control, std::string_view topic) {
  if (topic.empty()) return overview(control);
  topic = topic.substr(0, topic.find_first_of("(?"));
  std::vector<std::string> lines;
  Suggester suggester(topic);
  const auto isIt = [&](std::string_view name) {
    suggester.consider(name);
    return equalIgnoringCase(name, topic);
  };
  for (const compiler::seq::Keyword& keyword : compiler::seq::keywords()) {
    if (isIt(keyword.word)) lines.push_back(fmt::format("The statement: {}", keyword.form));
  }
  for (const vm::Builtin& builtin : control.host().builtins().all()) {
    if (builtin.topic != vm::Builtins::statements && isIt(builtin.name))
      lines.push_back(fmt::format("{}: {}", builtin.signature, builtin.help));
  }
  for (const OperatorCommand& command : control.commands()) {
    if (!command.help.empty() && isIt(bareName(command)))
      lines.push_back(fmt::format("{}: {}", command.usage, command.help));
  }
  if (lines.empty())
    throw CommandError(ErrorCode::IllegalParameter, fmt::format("there is no help on {}", topic),
                       suggester.hint());
  return lines;
}

Completions complete(Control& control, std::string_view line) {
  return Completer(control, line).run();
}

}  // namespace tactus::host
