// The command port and the data port, their clients, and which of those is the COM handler.
#pragma once

#include <list>
#include <optional>

#include "drivers/io/listener.hpp"
#include "tools/server/access.hpp"
#include "tools/server/client_session.hpp"
#include "tools/server/outlet.hpp"

namespace tactus::tools {

class CommandServer {
 public:
  // Throws InputError.
  CommandServer(const host::ServerSettings& settings, host::Control& control,
                drivers::AsioReactor& reactor);
  ~CommandServer();
  CommandServer(const CommandServer&) = delete;
  CommandServer& operator=(const CommandServer&) = delete;

  // "127.0.0.1:5025"
  [[nodiscard]] std::string endpoint() const;

 private:
  // Where a connection came from, and when.
  struct Origin {
    std::string host;
    Nanoseconds since = 0;
  };
  struct CommandClient : Origin {
    std::optional<ClientSession> session;
  };
  // n2EDM's COM handler opens this port too, whether or not a stream goes out on it.
  struct DataReader : Origin {
    std::optional<Peer> peer;
  };

  bool admits(int descriptor, const std::string& host, bool isAllowed);
  void addCommandClient(int descriptor, const std::string& host, std::uint16_t port);
  void addDataReader(int descriptor, const std::string& host);
  void chooseHandler();

  host::Control& control_;
  drivers::AsioReactor& reactor_;
  Access access_;
  vm::Clock clock_{vm::Clock::Kind::Monotonic};
  vm::Timer settling_;
  std::list<CommandClient> commandClients_;
  std::list<DataReader> dataReaders_;
  std::optional<Outlet> outlet_;
  drivers::Listener commandPort_;
  std::optional<drivers::Listener> dataPort_;
};

}  // namespace tactus::tools
