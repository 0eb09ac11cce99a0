// Nodes that have no instrument behind them: an echo, and a recording.
#pragma once

#include <memory>

#include "drivers/address/address.hpp"
#include "drivers/channel/endpoint.hpp"
#include "drivers/channel/link_log.hpp"
#include "drivers/channel/open_questions.hpp"

namespace tactus::drivers {

class StandIn : public Endpoint {
 public:
  StandIn(LinkLog log, vm::Timers& timers) : log_(std::move(log)), questions_(timers) {}

  void submit(QueuedCommand command) final;
  void ask(QuestionId id, Question question) final;
  void abandon(QuestionId id) final;
  [[nodiscard]] std::string whyFull() const final { return {}; }
  [[nodiscard]] bool isCongested() const final { return false; }
  [[nodiscard]] State state() const final { return State::Up; }
  [[nodiscard]] const std::string& address() const final { return log_.address; }
  [[nodiscard]] bool isSimulated() const final { return true; }
  void finish() final {}
  [[nodiscard]] bool isFinished() const final { return true; }
  [[nodiscard]] std::vector<std::string> undelivered() const final { return {}; }
  [[nodiscard]] std::string problem() const final { return {}; }

 protected:
  struct Response {
    Answer answer;
    Nanoseconds delay = 0;
  };

  virtual void obey(std::string_view command) = 0;
  virtual Response respond(const Question& question) = 0;
  [[nodiscard]] const LinkLog& log() const { return log_; }

 private:
  LinkLog log_;
  OpenQuestions questions_;
};

std::unique_ptr<Endpoint> makeEcho(LinkLog log, vm::Timers& timers);
// `target` is FILE or FILE#NODE. Throws InputError.
std::unique_ptr<Endpoint> makeReplay(const Address& address, std::string_view target, LinkLog log,
                                     vm::Timers& timers);

}  // namespace tactus::drivers
