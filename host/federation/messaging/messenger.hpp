// The VM thread's way to the other hosts. Any message can be lost, but none overtakes another.
#pragma once

#include <map>
#include <optional>

#include "host/federation/messaging/message.hpp"
#include "host/federation/messaging/settings.hpp"
#include "vm/events/event_loop.hpp"

namespace tactus::host::nats {

// The longest that one line of a message may be. A server takes messages of 1 MiB, unless it is
// told otherwise.
inline constexpr std::size_t mostItemBytes = std::size_t{768} << 10;

class Messenger {
 public:
  using Handler = std::function<void(const Message&)>;

  // Throws InputError.
  Messenger(const Settings& settings, vm::EventLoop& events, Reporter& messages);

  // A subject is a topic and a name: `news` or `to` of a unit, or `replies` or `points` of a
  // process.
  void subscribe(std::string_view topic, std::string_view name, Handler handler);
  void publish(std::string_view topic, std::string_view name, std::string bytes);
  // Runs the callback on the VM thread, unless this is gone by then. Any thread may call it.
  void onVmThread(std::function<void()> callback);
  // Runs `read`, and turns an exception into a warning, so that a malformed message does no harm.
  void guarded(const std::function<void()>& read);

  // Reports what the server has refused since the last call. False if there was anything.
  bool reportRefusals();

  // Lines are gathered into messages of about this size.
  [[nodiscard]] std::size_t batchBytes() const;
  // Whether the items that are gathered must be sent before that line is added.
  [[nodiscard]] bool isFull(const std::string& items, const std::string& line) const {
    return !items.empty() && items.size() + line.size() > batchBytes();
  }
  // Empty if that line fits into a message. Otherwise it is the end of a sentence that begins with
  // "it is".
  [[nodiscard]] std::string whyTooLong(const std::string& line) const;

  NatsClient& client() { return *client_; }
  [[nodiscard]] Nanoseconds now() const { return loop.realTimers().now(); }
  [[nodiscard]] bool isUp() const { return isUp_.value_or(true); }

  vm::EventLoop& loop;
  Reporter& reporter;
  const std::string host;
  const std::string process;  // differs with each start

 private:
  [[nodiscard]] std::string subjectOf(std::string_view topic, std::string_view name) const;
  void linkChanged(bool isUp, const std::string& where);

  std::string system_;
  std::map<std::string, Handler> handlers_;
  std::optional<bool> isUp_;
  std::shared_ptr<int> life_ = std::make_shared<int>();
  std::unique_ptr<NatsClient> client_;
};

}  // namespace tactus::host::nats
