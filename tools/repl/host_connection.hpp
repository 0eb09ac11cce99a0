// A prompt's end of its connection. It shows the host's output whenever that comes.
#pragma once

#include <csignal>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace tactus::tools {

class HostConnection {
 public:
  enum class Event : std::uint8_t { Ready, Words, Keyboard, Interrupt, Closed };

  // Takes over the socket, and SIGINT.
  explicit HostConnection(int socket);
  ~HostConnection();
  HostConnection(const HostConnection&) = delete;
  HostConnection& operator=(const HostConnection&) = delete;

  void send(std::string_view tag, std::string_view text) const;
  Event wait(bool forKeyboard);
  // Says that nothing more will come, and shows what is still on its way.
  void finish();

  [[nodiscard]] bool isOpen() const { return isOpen_; }
  [[nodiscard]] bool sawFailure() const { return sawFailure_; }
  [[nodiscard]] const std::string& words() const { return words_; }

  // Called with true before output is shown, and with false after it.
  std::function<void(bool)> aroundOutput;

 private:
  std::optional<Event> takeMessages();

  int socket_;
  struct sigaction previous_{};
  std::string received_;
  std::string words_;
  bool isOpen_ = true;
  bool sawFailure_ = false;
};

}  // namespace tactus::tools
