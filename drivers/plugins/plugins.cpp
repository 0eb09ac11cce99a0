#include "drivers/plugins/plugins.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <filesystem>

#include "base/system/installation.hpp"
#include "base/text/strings.hpp"
#include "drivers/can/can_driver.hpp"
#include "drivers/modbus/modbus_driver.hpp"
#include "drivers/threaded/translation.hpp"
#include "vm/builtins/builtins.hpp"

namespace tactus::drivers {
namespace {

struct Module {
  std::string_view kind;
  std::string_view package;
};

constexpr std::array modules = {Module{"epics", "libca-dev"}, Module{"vxi11", "libtirpc-dev"},
                                Module{"zmq", "cppzmq-dev"}};

vm::Value callPlugin(
    vm::Call& call,
    const std::function<driver::Datum(const std::vector<driver::Datum>&)>& function) {
  std::vector<driver::Datum> arguments;
  for (const vm::Value argument : call.arguments()) {
    if (arguments.emplace_back(datumOf(argument)).index() == 0)
      call.refuseArgument(arguments.size() - 1, "a number, text or a list of numbers");
  }
  try {
    const vm::Value result = valueOf(call.heap(), function(arguments));
    return result.isUnset() ? vm::Value(0.0) : result;
  } catch (const std::bad_variant_access&) {
    throw ScriptError(fmt::format("{} was given the wrong kind of value", call.name()));
  } catch (const std::exception& error) {
    throw ScriptError(fmt::format("{}: {}", call.name(), error.what()));
  }
}

}  // namespace

void Plugins::load(const std::string& path, const Place& namedAt) try {
  void* library = dlopen(std::filesystem::absolute(path).c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) throw std::runtime_error(dlerror());
  const auto version =
      reinterpret_cast<decltype(&tactusApiVersion)>(dlsym(library, "tactusApiVersion"));
  const auto entry = reinterpret_cast<decltype(&tactusPlugin)>(dlsym(library, "tactusPlugin"));
  if (version == nullptr || entry == nullptr)
    throw std::runtime_error("it doesn't define tactusPlugin");
  if (version() > driver::apiVersion) throw std::runtime_error("it was built for a later release");
  builtins_.beginTopic("Plug-ins");
  entry(*this);
} catch (const std::exception& error) {
  throw InputError(namedAt, fmt::format("{} can't be loaded: {}", path, error.what()));
}

std::unique_ptr<driver::Driver> Plugins::make(const std::string& kind, const Place& namedAt) {
  for (const Module& module : modules) {
    if (module.kind != kind || factories_.contains(kind)) continue;
    const std::string path = installedFile(kind + ".so");
    if (path.empty()) {
      throw InputError(namedAt, fmt::format("this Tactus has no driver for {}://", kind),
                       fmt::format("install {}, and build Tactus again", module.package));
    }
    load(path, namedAt);
  }
  if (factories_.contains(kind)) return factories_[kind]();
  if (kind == "modbus") return makeModbusDriver();
  return kind == "can" ? makeCanDriver() : nullptr;
}

void Plugins::addDriver(const std::string& kind,
                        std::function<std::unique_ptr<driver::Driver>()> factory) {
  if (!factories_.emplace(toLower(kind), std::move(factory)).second)
    throw std::runtime_error(fmt::format("there is already a driver for {}://", kind));
}

void Plugins::addBuiltin(const std::string& signature, const std::string& help,
                         std::function<driver::Datum(const std::vector<driver::Datum>&)> function) {
  const std::size_t open = wordLength(signature);
  if (open == 0 || !signature.substr(open).starts_with('(') || !signature.ends_with(')'))
    throw std::runtime_error(
        fmt::format("{} is not a signature such as NAME(x [, y])", excerpt(signature)));
  const std::string name = toUpper(signature.substr(0, open));
  vm::Builtin& builtin = builtins_.add(texts_.emplace_back(name + "(arguments...)"), "",
                                       [function = std::move(function)](vm::Call& call, vm::Rest) {
                                         return callPlugin(call, function);
                                       });
  builtin.signature = texts_.emplace_back(name + signature.substr(open));
  builtin.help = texts_.emplace_back(help);
  builtin.parameters.clear();
  bool isOptional = false;
  for (const std::string_view written : split(builtin.signature.substr(open), ",")) {
    const std::size_t start = std::min(written.find_first_not_of("([ "), written.size());
    const std::string_view parameter = written.substr(start, wordLength(written.substr(start)));
    if (parameter.empty()) continue;
    isOptional = isOptional || written.substr(0, start).find('[') != std::string_view::npos;
    builtin.parameters.emplace_back(parameter);
    builtin.fewestArguments += isOptional ? 0 : 1;
    isOptional = isOptional || written.find('[') != std::string_view::npos;
  }
  builtin.mostArguments = builtin.parameters.size();
  builtin.changing();
}

}  // namespace tactus::drivers
