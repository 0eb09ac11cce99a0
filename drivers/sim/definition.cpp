#include "drivers/sim/definition.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <tuple>

#include "base/system/text_file.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "base/text/utf8.hpp"
#include "drivers/sim/property_value.hpp"
#include "drivers/sim/yaml_file.hpp"

namespace tactus::drivers::sim {
namespace {

using YAML::Node;

// Inside BYTES(…) each character stands for one byte.
std::string withRawBytes(std::string_view text) {
  constexpr std::string_view marker = "BYTES(";
  std::string bytes;
  for (auto at = text.find(marker); at != std::string_view::npos; at = text.find(marker)) {
    const std::size_t close = text.find(')', at);
    if (close == std::string_view::npos) break;
    bytes += text.substr(0, at);
    for (at += marker.size(); at < close; at += utf8::validSequenceSize(text.substr(at))) {
      bytes += static_cast<char>(utf8::decode(text.substr(at)));
    }
    text.remove_prefix(close + 1);
  }
  return bytes += text;
}

class DeviceReader {
 public:
  DeviceReader(const YamlFile& file, const Node& resource) : file_(file), resource_(resource) {}

  [[nodiscard]] Definition read(const std::string& name, const Node& device) const {
    file_.expectKeys(device, {"eom", "delimiter", "error", "dialogues", "properties", "channels",
                              "delay", "seed", "faults"});
    Definition definition{.name = name};
    readTerminators(device["eom"], definition);
    if (device["delimiter"]) definition.delimiter = file_.text(device["delimiter"]);
    if (device["error"]) readErrors(device["error"], definition);
    if (device["delay"]) definition.delay = file_.duration(device["delay"]);
    if (device["seed"]) definition.seed = file_.count(device["seed"]);
    for (const Node& entry : file_.items(device["faults"]))
      definition.faults.push_back(fault(entry));
    definition.components.push_back(component(device, {""}));
    for (const auto& [group, channels] : file_.entries(device["channels"])) {
      definition.components.push_back(channelGroup(group, channels, definition.components.front()));
    }
    return definition;
  }

 private:
  // pyvisa-sim trims spaces, and reads a written \n or \r as the character.
  [[nodiscard]] std::string message(const Node& node) const {
    std::string text = file_.text(node);
    text.erase(text.find_last_not_of(' ') + 1);
    text.erase(0, text.find_first_not_of(' '));
    return withRawBytes(replaceAll(replaceAll(text, "\\r", "\r"), "\\n", "\n"));
  }

  [[nodiscard]] std::optional<std::string> optionalMessage(const Node& node) const {
    return node ? std::optional(message(node)) : std::nullopt;
  }

  // pyvisa-sim's manual has a word for no reply.
  [[nodiscard]] std::optional<std::string> reply(const Node& node) const {
    const std::optional<std::string> text = optionalMessage(node);
    return text == "null_response" ? std::nullopt : text;
  }

  // GPIB can end a message without any character, but a byte stream can't.
  [[nodiscard]] std::string terminator(const Node& node) const {
    const std::string text = node.IsNull() ? "" : message(node);
    return text.empty() ? "\n" : text;
  }

  // We serve a socket, so its terminators come first; failing those, the resource's, or any.
  void readTerminators(const Node& eom, Definition& definition) const {
    const auto kinds = file_.entries(eom);
    if (kinds.empty()) return;
    auto chosen = std::find_if(kinds.begin(), kinds.end(),
                               [](const auto& kind) { return kind.key == "TCPIP SOCKET"; });
    if (chosen == kinds.end())
      chosen = std::find_if(kinds.begin(), kinds.end(),
                            [](const auto& kind) { return kind.key.starts_with("TCPIP"); });
    if (chosen == kinds.end()) chosen = kinds.begin();
    definition.terminator = terminator(file_.required(chosen->value, "q"));
    definition.replyTerminator = terminator(file_.required(chosen->value, "r"));
  }

  void readErrors(const Node& error, Definition& definition) const {
    if (!error.IsMap()) {
      definition.commandError = reply(error);
      return;
    }
    file_.expectKeys(error, {"response", "status_register", "error_queue"});
    for (const auto& [kind, text] : file_.entries(error["response"])) {
      if (kind == "command_error") definition.commandError = reply(text);
    }
    for (const Node& entry : file_.items(error["status_register"])) {
      StatusRegister status{message(file_.required(entry, "q"))};
      if (entry["command_error"])
        status.commandError = static_cast<unsigned>(file_.count(entry["command_error"]));
      definition.statusRegisters.push_back(std::move(status));
    }
    for (const Node& entry : file_.items(error["error_queue"])) {
      definition.errorQueues.push_back({message(file_.required(entry, "q")),
                                        message(file_.required(entry, "default")),
                                        optionalMessage(entry["command_error"])});
    }
  }

  [[nodiscard]] Fault fault(const Node& entry) const {
    file_.expectKeys(entry, {"q", "nth", "every", "do", "delay"});
    constexpr std::array<std::string_view, 5> effects = {"drop", "late", "garble", "cut",
                                                         "disconnect"};
    const auto* effect =
        std::find(effects.begin(), effects.end(), file_.text(file_.required(entry, "do")));
    if (effect == effects.end())
      file_.refuse(entry["do"], "a fault can do drop, late, garble, cut or disconnect");
    Fault result{.prefix = message(entry["q"]),
                 .effect = static_cast<Fault::Effect>(effect - effects.begin())};
    if (entry["nth"]) result.nth = file_.count(entry["nth"]);
    result.every = entry["nth"] ? 0 : 1;
    if (entry["every"]) result.every = file_.count(entry["every"]);
    if (result.effect == Fault::Effect::Late)
      result.delay = file_.duration(file_.required(entry, "delay"));
    return result;
  }

  [[nodiscard]] Component channelGroup(const std::string& name, const Node& group,
                                       const Component& device) const {
    file_.expectKeys(group, {"ids", "can_select", "dialogues", "properties"});
    std::vector<Node> ids = file_.items(group["ids"]);
    for (const auto& [other, own] :
         file_.entries(resource_.IsMap() ? resource_["channel_ids"] : Node())) {
      if (other == name) ids = file_.items(own);
    }
    std::vector<std::string> names;
    names.reserve(ids.size());
    for (const Node& id : ids) names.push_back(file_.text(id));
    Component result = component(group, std::move(names));
    result.selectedInMessage = !equalIgnoringCase(file_.text(group["can_select"]), "false");
    if (!result.selectedInMessage && !indexOf("selected_channel", device)) {
      file_.refuse(group["can_select"],
                   "without can_select, the device needs a property selected_channel");
    }
    return result;
  }

  [[nodiscard]] Component component(const Node& owner, std::vector<std::string> channels) const {
    Component result{.channels = std::move(channels)};
    for (const Node& entry : file_.items(owner["dialogues"])) {
      file_.expectKeys(entry, {"q", "r", "delay"});
      result.dialogues.push_back(dialogue(entry));
    }
    for (const auto& [name, entry] : file_.entries(owner["properties"]))
      result.properties.push_back(property(name, entry, result));
    return result;
  }

  [[nodiscard]] Dialogue dialogue(const Node& entry) const {
    Dialogue result{message(file_.required(entry, "q")), {reply(entry["r"])}};
    if (entry["delay"]) result.response.delay = file_.duration(entry["delay"]);
    return result;
  }

  [[nodiscard]] FormatPattern pattern(const Node& node) const {
    try {
      return FormatPattern(message(node));
    } catch (const std::invalid_argument& error) {
      file_.refuse(node, error.what());
    }
  }

  [[nodiscard]] Property property(const std::string& name, const Node& entry,
                                  const Component& earlier) const {
    file_.expectKeys(entry, {"default", "getter", "setter", "specs", "follows", "gain", "offset",
                             "when", "ramp", "noise"});
    Property result{.name = name, .initial = file_.text(entry["default"])};
    if (const Node getter = entry["getter"]) {
      file_.expectKeys(getter, {"q", "r", "delay", "type"});
      result.getter = dialogue(getter);
      std::ignore = pattern(getter["r"]);
    }
    if (const Node setter = entry["setter"]) {
      file_.expectKeys(setter, {"q", "r", "e", "delay", "type"});
      result.setter = {pattern(file_.required(setter, "q")), dialogue(setter).response,
                       optionalMessage(setter["e"])};
    }
    if (entry["specs"] && entry["specs"].size() > 0) result.specs = specs(entry["specs"]);
    if (entry["follows"] || entry["ramp"] || entry["noise"] || entry["when"])
      result.dynamics = dynamics(entry, earlier);
    const bool isNumber =
        result.dynamics || (result.specs && result.specs->type != Specs::Type::Text);
    if (isNumber && (result.initial.empty() || entry["default"].IsNull())) result.initial = "0";
    if (entry["default"] && !acceptValue(result, result.initial)) {
      if (isNumber) std::ignore = file_.number(entry["default"]);
      file_.refuse(entry["default"], fmt::format("the default of {} breaks its own specs", name));
    }
    return result;
  }

  [[nodiscard]] Specs specs(const Node& entry) const {
    file_.expectKeys(entry, {"type", "min", "max", "valid"});
    const std::string type = file_.text(file_.required(entry, "type"));
    if (type != "str" && type != "int" && type != "float")
      file_.refuse(entry["type"], "the type must be str, int or float");
    Specs result;
    if (type != "str") result.type = type == "int" ? Specs::Type::Int : Specs::Type::Float;
    if (entry["min"]) result.min = file_.number(entry["min"]);
    if (entry["max"]) result.max = file_.number(entry["max"]);
    for (const Node& value : file_.items(entry["valid"])) result.valid.push_back(file_.text(value));
    return result;
  }

  static std::optional<std::size_t> indexOf(std::string_view name, const Component& component) {
    for (std::size_t index = 0; index < component.properties.size(); ++index) {
      if (component.properties[index].name == name) return index;
    }
    return std::nullopt;
  }

  [[nodiscard]] Dynamics dynamics(const Node& entry, const Component& earlier) const {
    const auto reference = [&](const char* key) -> std::optional<std::size_t> {
      if (!entry[key]) return std::nullopt;
      const auto index = indexOf(file_.text(entry[key]), earlier);
      if (!index)
        file_.refuse(entry[key],
                     fmt::format("{} must name a property that stands above this one", key));
      return index;
    };
    Dynamics result{.source = reference("follows"), .gate = reference("when")};
    if (entry["gain"]) result.gain = file_.number(entry["gain"]);
    if (entry["offset"]) result.offset = file_.number(entry["offset"]);
    if (entry["ramp"]) result.ramp = std::abs(file_.number(entry["ramp"]));
    if (entry["noise"]) result.noise = file_.number(entry["noise"]);
    return result;
  }

  const YamlFile& file_;
  Node resource_;
};

// ASRL1 is ASRL1::INSTR, and TCPIP::host is TCPIP0::host::inst0::INSTR.
std::string shortResourceName(std::string_view name) {
  std::string text = toUpper(name);
  for (const std::string_view usual : {"::INSTR", "::INST0"}) {
    if (text.ends_with(usual)) text.erase(text.size() - usual.size());
  }
  const std::size_t board = text.find_first_of("0123456789:");
  if (board != std::string::npos && text.compare(board, 3, "0::") == 0) text.erase(board, 1);
  return text;
}

Definition readDevice(const YamlFile& file, const std::string& name, const Node& resource,
                      const YamlFile& resourceFile) {
  std::vector<std::string> names;
  for (const auto& [key, device] : file.entries(file.required(file.root(), "devices"))) {
    if (name.empty() || key == name) return DeviceReader(file, resource).read(key, device);
    names.push_back(key);
  }
  if (names.empty()) file.refuse(file.root(), "this file defines no device");
  const std::string message = fmt::format("{} has no device {}", file.path(), quote(name));
  const std::string hint = "it has " + join(names, ", ");
  if (resource.IsMap()) resourceFile.refuse(resource, message, hint);
  throw InputError({}, message, hint);
}

}  // namespace

Definition loadDefinition(const std::string& path, const std::string& device, Reporter& reporter) {
  const YamlFile file(path, reporter);
  file.expectKeys(file.root(), {"spec", "devices", "resources"});
  if (const Node spec = file.root()["spec"]; spec && std::floor(file.number(spec)) != 1) {
    file.refuse(spec, "only pyvisa-sim's spec versions 1.x are known");
  }
  const bool onlyResources = !file.root()["devices"];
  const auto devices = file.entries(file.root()["devices"]);
  const bool isDevice = std::any_of(devices.begin(), devices.end(),
                                    [&device](const auto& entry) { return entry.key == device; });
  for (const auto& [name, resource] : file.entries(file.root()["resources"])) {
    const std::string its = file.text(file.required(resource, "device"));
    const bool isNamed =
        name == device || (!isDevice && shortResourceName(name) == shortResourceName(device));
    if (!isNamed && !(resource["filename"] && (its == device || (device.empty() && onlyResources))))
      continue;
    if (!resource["filename"]) return readDevice(file, its, resource, file);
    return readDevice(YamlFile(pathBeside(path, file.text(resource["filename"])), reporter), its,
                      resource, file);
  }
  return readDevice(file, device, Node(), file);
}

}  // namespace tactus::drivers::sim
