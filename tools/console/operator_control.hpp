// The console's place at the host's command set: who holds control, and their commands.
#pragma once

#include <deque>
#include <list>

#include "host/control/control.hpp"
#include "tools/console/json.hpp"

namespace tactus {

// For the VM's thread.
class OperatorControl {
 public:
  using Reply = std::function<void(int status, const Json&)>;

  explicit OperatorControl(Control& control);
  ~OperatorControl();
  OperatorControl(const OperatorControl&) = delete;
  OperatorControl& operator=(const OperatorControl&) = delete;

  // `who` names a person and their computer. The reply has the key that the other two need.
  void take(const std::string& who, bool overAnother, const Reply& reply);
  void release(const std::string& key, const Reply& reply);
  // The reply comes when the command has ended.
  void execute(const std::string& key, const std::string& line, const Reply& reply);

  [[nodiscard]] Json holder() const;
  // The last of what the script has printed.
  [[nodiscard]] Json output() const { return Json::listOf(listener_.lines, std::identity()); }

 private:
  struct Visitor final : Client {
    void answer(const std::vector<std::string>& parts) override;
    void print(std::string_view text) override;
    void show(const Diagnostic& diagnostic) override;
    [[nodiscard]] bool backlogged() const override { return false; }
    void done(bool succeeded) override;

    std::deque<std::string> lines;
    Json messages = Json::list();
    Reply reply;  // empty once it has been given
  };

  bool holdsControl(const std::string& key, const Reply& reply) const;

  Control& control_;
  Visitor listener_;
  std::list<Visitor> visitors_;
  std::string key_;
  std::uint64_t term_ = 0;  // counts those who have held control
};

}  // namespace tactus
