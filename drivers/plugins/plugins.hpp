// The kinds of Driver: those built in, those in modules, and those of users' plug-ins.
#pragma once

#include <deque>
#include <map>

#include "base/diagnostics/diagnostic.hpp"
#include "drivers/driver.hpp"

namespace tactus::vm {
class Builtins;
}

namespace tactus::drivers {

// All methods throw InputError.
class Plugins final : private driver::Plugin {
 public:
  explicit Plugins(vm::Builtins& builtins) : builtins_(builtins) {}

  void load(const std::string& path, const Place& namedAt);
  // Makes a driver of that kind, or gives null if there is no such kind.
  std::unique_ptr<driver::Driver> make(const std::string& kind, const Place& namedAt);

 private:
  void addDriver(const std::string& kind,
                 std::function<std::unique_ptr<driver::Driver>()> factory) override;
  void addBuiltin(
      const std::string& signature, const std::string& help,
      std::function<driver::Datum(const std::vector<driver::Datum>&)> function) override;

  vm::Builtins& builtins_;
  std::map<std::string, std::function<std::unique_ptr<driver::Driver>()>> factories_;
  std::deque<std::string> texts_;  // of which builtins hold views
};

}  // namespace tactus::drivers
