// Sends one stream out on the data port, in n2EDM's format: 64-bit fields, the first the time in
// ns.
#pragma once

#include <deque>

#include "host/config/data_config.hpp"
#include "tools/server/peer.hpp"
#include "vm/events/event_loop.hpp"

namespace tactus::data {
class DataPath;
}

namespace tactus::tools {

// A row is kept until the reader's computer has confirmed it, so none is lost while there is no
// reader.
class Outlet {
 public:
  Outlet(host::OutletSettings settings, data::DataPath& data, vm::EventLoop& loop,
         Reporter& reporter);
  ~Outlet();
  Outlet(const Outlet&) = delete;
  Outlet& operator=(const Outlet&) = delete;

  // Null means that there is no reader. Call this before the present reader is destroyed.
  void setReader(Peer* reader);
  void send();
  // Gives a reader a moment to take the rest, and reports what it doesn't get.
  void finish();

 private:
  void add(Nanoseconds time, std::span<const data::Item> items);
  void forgetConfirmed();
  [[nodiscard]] std::size_t rowBytes() const {
    return (1 + settings_.fields.size()) * sizeof(std::uint64_t);
  }

  host::OutletSettings settings_;
  data::DataPath& data_;
  vm::EventLoop& loop_;
  Reporter& reporter_;
  Peer* reader_ = nullptr;
  bool fieldsWereGiven_;
  std::string rows_;
  std::size_t confirmed_ = 0;  // bytes of rows_, in whole rows
  std::size_t handedOver_ = 0;
  vm::Timer sendTimer_;
  bool sendIsDue_ = false;
  bool warnedOfFields_ = false;
  bool overflowing_ = false;
};

}  // namespace tactus::tools
