// The command port and the data port, their clients, and which of those is the COM handler.
#pragma once

#include <list>
#include <optional>

#include "drivers/io/listener.hpp"
#include "tools/server/access.hpp"
#include "tools/server/client_session.hpp"
#include "tools/server/outlet.hpp"

namespace tactus {

class CommandServer {
 public:
  // Throws InputError.
  CommandServer(const ServerSettings& settings, Control& control, AsioReactor& reactor);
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

  Control& control_;
  AsioReactor& reactor_;
  Access access_;
  Clock clock_{Clock::Kind::Monotonic};
  Timer settling_;
  std::list<CommandClient> commandClients_;
  std::list<DataReader> dataReaders_;
  std::optional<Outlet> outlet_;
  Listener commandPort_;
  std::optional<Listener> dataPort_;
};

}  // namespace tactus
