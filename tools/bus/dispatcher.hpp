// Starts and stops the programs in one folder.
#pragma once

#include <map>

#include "base/diagnostics/diagnostic.hpp"
#include "drivers/process/process.hpp"

namespace tactus::tools {

// `verb 'one','two'`, as the bus's own commands are written.
struct BusOrder {
  // Throws InputError.
  static BusOrder parse(std::string_view text);

  std::string verb;  // in lower case
  std::vector<std::string> arguments;
};

class Dispatcher {
 public:
  static constexpr std::string_view name = "n2dispatcher";

  Dispatcher(std::string folder, drivers::AsioReactor& reactor, Reporter& reporter)
      : folder_(std::move(folder)), reactor_(reactor), reporter_(reporter) {}

  // Throws InputError.
  void execute(const BusOrder& order);
  // Begins to stop them all.
  void finish();
  [[nodiscard]] bool isFinished() const { return running_.empty(); }

 private:
  [[nodiscard]] std::string locate(const std::string& program) const;
  void start(const std::vector<std::string>& words, const std::string& label);

  std::string folder_;
  drivers::AsioReactor& reactor_;
  Reporter& reporter_;
  std::map<std::string, drivers::Process> running_;  // by program and arguments
};

}  // namespace tactus::tools
