// Joins a running program to the data path, as the configuration says.
#pragma once

#include <list>

#include "compiler/input/options.hpp"
#include "data/service/data_path.hpp"
#include "drivers/acquisition/feed.hpp"
#include "host/config/site_config.hpp"

namespace tactus {

class Builtins;
class Core;

// Passes messages on, and once there is a store, keeps them there too.
class MessageTap final : public Reporter {
 public:
  MessageTap(Reporter& next, const std::unique_ptr<DataPath>& data) : next_(next), data_(data) {}
  void report(Diagnostic diagnostic) override;

 private:
  Reporter& next_;
  const std::unique_ptr<DataPath>& data_;
};

// Says whether each polled point's node exists, and reports it if not.
bool checkPolls(const Program& program, const SiteConfig& config, Reporter& reporter);

// Whether the program can store anything, going by its code and the configuration.
bool mayStore(const Program& program, const Builtins& builtins, const DataConfig& config);

// The files that a compiled program was made from.
std::vector<InputFile> textsOf(const Program& program);

// What feeds points and streams without a script's doing.
class DataSources {
 public:
  // Throws InputError.
  DataSources(const DataConfig& config, Core& core, DataPath& data, Nodes& nodes,
              AsioReactor& reactor);

 private:
  Polls polls_;
  std::list<DataPort> ports_;
  std::list<Feed> feeds_;
};

}  // namespace tactus
