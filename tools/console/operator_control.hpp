// Lets one user of the console at a time hold control, and passes their commands to the host.
#pragma once

#include <deque>
#include <functional>
#include <list>
#include <nlohmann/json_fwd.hpp>

#include "host/control/client.hpp"

namespace tactus::host {
class Control;
}

namespace tactus::tools {

// For the VM's thread.
class OperatorControl {
 public:
  using Reply = std::function<void(int status, const nlohmann::ordered_json&)>;

  explicit OperatorControl(host::Control& control);
  ~OperatorControl();
  OperatorControl(const OperatorControl&) = delete;
  OperatorControl& operator=(const OperatorControl&) = delete;

  // `who` names a person and their computer. The reply has the key for release() and execute().
  void take(const std::string& who, bool overAnother, const Reply& reply);
  void release(const std::string& key, const Reply& reply);
  // The reply comes when the command has ended.
  void execute(const std::string& key, const std::string& line, const Reply& reply);

  [[nodiscard]] nlohmann::ordered_json holder() const;
  // The last of what the script has printed.
  [[nodiscard]] const std::deque<std::string>& output() const { return listener_.lines; }

 private:
  struct ConsoleClient final : host::Client {
    void answer(const std::vector<std::string>& parts) override;
    void print(std::string_view text) override;
    void show(const Diagnostic& diagnostic) override;
    [[nodiscard]] bool backlogged() const override { return false; }
    void done(bool succeeded) override;

    std::deque<std::string> lines;
    std::vector<std::pair<Severity, std::string>> messages;
    std::size_t messageBytes = 1;  // that they take as JSON
    Reply reply;                   // empty once it has been given
  };

  bool holdsControl(const std::string& key, const Reply& reply) const;

  host::Control& control_;
  ConsoleClient listener_;
  std::list<ConsoleClient> clients_;
  std::string key_;
  std::uint64_t term_ = 0;  // counts those who have held control
};

}  // namespace tactus::tools
