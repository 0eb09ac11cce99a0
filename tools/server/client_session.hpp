// One client's conversation: SCPI, or, after ATTACH, that of a prompt. docs/reference/server.md has
// both.
#pragma once

#include <functional>
#include <memory>

#include "drivers/bridge/bridge.hpp"
#include "host/control/client.hpp"
#include "host/control/error_queue.hpp"
#include "tools/server/peer.hpp"

namespace tactus::host {
class Control;
}

namespace tactus::tools {

class Access;

class ClientSession final : public host::Client, public drivers::Bridge::Handler {
 public:
  struct Events {
    std::function<void()> changed;  // whether or how well it could be the COM handler
    std::function<void()> ended;    // the callback may destroy the session
  };

  // With a `challenge`, the first line must give the token.
  ClientSession(int descriptor, std::string from, const Access* challenge, host::Control& control,
                drivers::AsioReactor& reactor, Events events);
  ~ClientSession() override;
  ClientSession(const ClientSession&) = delete;
  ClientSession& operator=(const ClientSession&) = delete;

  void answer(const std::vector<std::string>& parts) override;
  void print(std::string_view text) override { tell("out", text); }
  void show(const Diagnostic& diagnostic) override;
  [[nodiscard]] bool backlogged() const override;
  void done(bool succeeded) override;

  [[nodiscard]] bool canTakeLine() const override {
    return peer_.unwritten() == 0 && !peer_.isBroken();
  }
  void takeLine(std::string_view line) override { peer_.write(std::string(line) + '\n'); }
  [[nodiscard]] bool couldBeHandler() const {
    return !isPrompt && challenge_ == nullptr && !ending_;
  }
  [[nodiscard]] bool hasGivenResult() const { return hasGivenResult_; }
  [[nodiscard]] bool hasSpoken() const { return !isFirstLine_; }
  // Call this before the first line is read.
  void becomePrompt() { isPrompt = true; }

 private:
  void proceed();
  void proceedSoon();
  bool checkUnread();
  void handle(const std::string& line);
  void authenticate(std::string_view line);
  void attach(std::string_view manner);
  void handlePrompt(std::string_view line);
  void tell(std::string_view tag, std::string_view text);
  void drop(host::ErrorCode code, const std::string& why);

  host::Control& control_;
  drivers::AsioReactor& reactor_;
  const Access* challenge_;
  Events events_;
  Peer peer_;
  std::shared_ptr<char> alive_ = std::make_shared<char>();
  bool isFirstLine_ = true;
  bool busy_ = false;
  bool proceeding_ = false;
  bool skipsLine_ = false;
  bool ending_ = false;
  bool hasGivenResult_ = false;
  bool messagesInColour_ = false;
};

}  // namespace tactus::tools
