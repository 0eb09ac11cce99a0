// Joins a running program to the data path, as the configuration says.
#pragma once

#include <list>

#include "compiler/input/options.hpp"
#include "data/service/data_path.hpp"
#include "drivers/acquisition/feed.hpp"
#include "host/config/site_config.hpp"

namespace tactus::vm {
class Builtins;
class Core;
}  // namespace tactus::vm

namespace tactus::host {

// Passes messages on, and once there is a store, keeps them there too.
class MessageTap final : public Reporter {
 public:
  MessageTap(Reporter& next, const std::unique_ptr<data::DataPath>& data)
      : next_(next), data_(data) {}
  void report(Diagnostic diagnostic) override;

 private:
  Reporter& next_;
  const std::unique_ptr<data::DataPath>& data_;
};

// Says whether each polled point's node exists, and reports it if not.
bool checkPolls(const vm::Program& program, const SiteConfig& config, Reporter& reporter);

// Whether the program can store anything, going by its code and the configuration.
bool mayStore(const vm::Program& program, const vm::Builtins& builtins, const DataConfig& config);

// The files that a compiled program was made from.
std::vector<compiler::InputFile> textsOf(const vm::Program& program);

// What feeds points and streams without a script's doing.
class DataSources {
 public:
  // Throws InputError.
  DataSources(const DataConfig& config, vm::Core& core, data::DataPath& data, drivers::Nodes& nodes,
              drivers::AsioReactor& reactor);

 private:
  drivers::Polls polls_;
  std::list<drivers::DataPort> ports_;
  std::list<drivers::Feed> feeds_;
};

}  // namespace tactus::host
