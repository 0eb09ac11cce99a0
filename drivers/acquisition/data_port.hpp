// A stream that comes from a node's data port: rows of 64-bit fields, the first a time in ns.
#pragma once

#include "data/files/stream_format.hpp"
#include "drivers/acquisition/data_port_decoder.hpp"
#include "drivers/address/address.hpp"
#include "drivers/link/connection.hpp"
#include "vm/tasks/service.hpp"

namespace tactus::data {
class DataPath;
}
namespace tactus::vm {
class Core;
}

namespace tactus::drivers {

class AsioReactor;

struct DataPortSettings {
  std::string stream;
  Address address;
  std::vector<data::Field> fields;  // behind the time
};

class DataPort final : public vm::Service, private Connection::User {
 public:
  // Throws InputError.
  DataPort(DataPortSettings settings, vm::Core& core, data::DataPath& data, AsioReactor& reactor);

  void start() override { connection_.want(); }
  void stop() override;

 private:
  void connected() override {}
  void received(std::string_view bytes) override;
  void disconnected() override;
  void mayProceed() override {}

  void record(Nanoseconds time, std::span<const data::Item> items);
  void pace();

  DataPortSettings settings_;
  vm::Core& core_;
  data::DataPath& data_;
  TrafficObserver noTraffic_;
  LinkLog log_;
  Connection connection_;
  vm::Timer paceTimer_;
  DataPortDecoder decoder_{settings_.fields};
  bool stopping_ = false;
  bool stopped_ = false;
  bool doubtedTime_ = false;
};

}  // namespace tactus::drivers
