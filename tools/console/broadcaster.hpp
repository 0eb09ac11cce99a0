// Pushes views to those who watch them. Each is worked out once for all of its watchers, and less
// often the longer that takes.
#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "tools/console/http.hpp"
#include "vm/events/timers.hpp"

namespace tactus::tools {

class Broadcaster {
 public:
  struct View {
    std::string name;
    http::Fields parameters;
    bool isStored = false;  // it is worked out on a thread of its own, and not the VM's
    auto operator<=>(const View&) const = default;
  };
  // Gives JSON, and doesn't throw.
  using Describe = std::function<std::string(const View&)>;

  Broadcaster(vm::Timers& timers, Describe describe);
  ~Broadcaster();
  Broadcaster(const Broadcaster&) = delete;
  Broadcaster& operator=(const Broadcaster&) = delete;

  // For a connection's thread. It writes server-sent events, each under the key of its view, until
  // the client or the console has gone.
  void serve(const std::map<std::string, View>& views, const http::Write& write);
  [[nodiscard]] std::size_t watchers();
  // For the VM's thread: something has changed that should be seen soon.
  void hurry();
  void stop();

 private:
  struct Latest {
    std::size_t watchers = 0;
    std::shared_ptr<const std::string> text;
  };

  // Works out the live or the stored views, and gives how long to rest before the next time.
  Nanoseconds refresh(bool stored);
  void tick();
  void readStored();

  Describe describe_;
  vm::Timers& timers_;
  vm::Timer timer_;
  Nanoseconds earliest_ = 0;
  std::mutex mutex_;
  std::condition_variable refreshed_;
  std::condition_variable wanted_;
  std::map<View, Latest> views_;
  std::uint64_t rounds_ = 0;
  std::size_t watchers_ = 0;
  bool hasNewViews_ = false;
  bool stopped_ = false;
  std::thread reader_;
};

}  // namespace tactus::tools
