// Writes what a node's data port sends to files, by run and cycle.
#pragma once

#include "data/store/store.hpp"
#include "data/store/stream_writer.hpp"
#include "drivers/acquisition/data_port_decoder.hpp"
#include "drivers/link/connection.hpp"
#include "tools/bus/handler_config.hpp"

namespace tactus::drivers {
class AsioReactor;
}

namespace tactus::tools {

class DataRecorder final : private drivers::Connection::User {
 public:
  // Throws InputError.
  DataRecorder(const HandlerConfig& config, const std::string& folder,
               drivers::AsioReactor& reactor, vm::EventLoop& loop, Reporter& reporter);

  void enter(data::RunNumber run, std::int64_t cycle);
  // Waits for the disk, for a few seconds at most. False if anything is lost.
  bool finish();

 private:
  void connected() override {}
  void received(std::string_view bytes) override;
  void disconnected() override;
  void mayProceed() override {}
  void writeHeaderFile();

  const HandlerConfig& config_;
  vm::EventLoop& loop_;
  drivers::TrafficObserver noTraffic_;
  drivers::LinkLog log_;
  data::Store store_;
  data::StreamWriter writer_;
  drivers::Connection connection_;
  drivers::DataPortDecoder decoder_{config_.fields};
  bool isHeld_ = false;
  bool hasWarned_ = false;
};

}  // namespace tactus::tools
