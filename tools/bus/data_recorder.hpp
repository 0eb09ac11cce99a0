// Writes what a node's data port sends to files, by run and cycle.
#pragma once

#include "data/store/store.hpp"
#include "data/store/stream_writer.hpp"
#include "drivers/acquisition/data_port_decoder.hpp"
#include "drivers/link/connection.hpp"
#include "tools/bus/handler_config.hpp"

namespace tactus {

class AsioReactor;

class DataRecorder final : private Connection::User {
 public:
  // Throws InputError.
  DataRecorder(const HandlerConfig& config, const std::string& folder, AsioReactor& reactor,
               EventLoop& loop, Reporter& reporter);

  void enter(RunNumber run, std::int64_t cycle);
  // Waits for the disk, for a few seconds at most. False if anything is lost.
  bool finish();

 private:
  void connected() override {}
  void received(std::string_view bytes) override;
  void disconnected() override;
  void mayProceed() override {}
  void writeHeaderFile();

  const HandlerConfig& config_;
  EventLoop& loop_;
  TrafficObserver noTraffic_;
  LinkLog log_;
  Store store_;
  StreamWriter writer_;
  Connection connection_;
  DataPortDecoder decoder_{config_.fields};
  bool isHeld_ = false;
  bool hasWarned_ = false;
};

}  // namespace tactus
