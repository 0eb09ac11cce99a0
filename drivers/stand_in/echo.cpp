// Answers each question with the value that was last set.
#include <fmt/core.h>

#include <array>
#include <map>
#include <set>

#include "base/scpi/commands.hpp"
#include "base/scpi/replies.hpp"
#include "base/text/strings.hpp"
#include "base/units/quantity.hpp"
#include "drivers/stand_in/stand_in.hpp"

namespace tactus::drivers {
namespace {

constexpr std::size_t mostRemembered = 100'000;

// MEASure:VOLTage:DC? reads what SOURce:VOLTage has set, and OUTPut:STATe? what OUTPut has.
std::string quantityOf(const ScpiCommand& command) {
  Mnemonics words;
  std::string channel;
  for (const std::string& word : command.words) {
    const auto [letters, suffix] = splitSuffix(word);
    if (isFormOf(letters, "MEAS FETC READ SENS SOUR SCAL DC STAT")) {
      channel += suffix;
    } else {
      words.push_back(word);
    }
  }
  return canonicalHeader(words.empty() ? command.words : words) + ' ' + channel;
}

std::string_view channelListOf(const ScpiCommand& command) {
  return command.arguments.substr(std::min(command.arguments.find("(@"), command.arguments.size()));
}

std::string replyTo(std::string_view setting) {
  if (setting.ends_with(',')) setting.remove_suffix(1);
  if (equalIgnoringCase(setting, "ON")) return "1";
  if (equalIgnoringCase(setting, "OFF")) return "0";
  const auto number = parseQuantity(setting, Prefixes::Scpi);
  return number ? formatScpiNumber(*number) : std::string(setting);
}

class Echo final : public StandIn {
 public:
  using StandIn::StandIn;

 private:
  void obey(std::string_view line) override { work(line); }

  Response respond(const Question& question) override {
    if (question.wantsBlock) return {{Answer::Kind::Reply, ""}};
    if (const auto known = answers_.find(question.text); known != answers_.end())
      return {{Answer::Kind::Reply, known->second}};
    const std::vector<std::string> replies = work(question.text);
    const std::string reply = replies.empty() ? "0" : join(replies, ";");
    if (question.text.find(';') == std::string::npos && answers_.size() < mostRemembered)
      answers_[question.text] = reply;
    return {{Answer::Kind::Reply, reply}};
  }

  std::vector<std::string> work(std::string_view line) {
    std::vector<std::string> replies;
    for (const ScpiCommand& command : splitCommands(line)) {
      const std::string list(channelListOf(command));
      const std::array keys = {canonicalHeader(command.words) + list, quantityOf(command) + list};
      if (command.isQuestion) {
        replies.push_back(recall(keys, command.text));
        continue;
      }
      answers_.clear();
      const std::string_view value =
          command.arguments.substr(0, command.arguments.size() - list.size());
      for (const std::string& key : keys) {
        if (!value.empty()) values_[key] = replyTo(trim(value));
      }
    }
    return replies;
  }

  std::string recall(const std::array<std::string, 2>& keys, std::string_view question) {
    for (const std::string& key : keys) {
      if (const auto found = values_.find(key); found != values_.end()) return found->second;
    }
    if (keys[0] == "*IDN") return "Tactus,stand-in,0,0";
    if (keys[0] == "*OPC") return "1";
    if (keys[0].starts_with("SYST:ERR")) return "0,\"No error\"";
    if (guessed_.size() < mostRemembered && guessed_.insert(keys[0]).second)
      log().say(Severity::Note,
                fmt::format("nothing has set {}, so its stand-in answers 0", excerpt(question)));
    return "0";
  }

  std::map<std::string, std::string> values_;
  std::map<std::string, std::string> answers_;  // a wait asks the same many times
  std::set<std::string> guessed_;
};

}  // namespace

std::unique_ptr<Endpoint> makeEcho(LinkLog log, vm::Timers& timers) {
  return std::make_unique<Echo>(std::move(log), timers);
}

}  // namespace tactus::drivers
