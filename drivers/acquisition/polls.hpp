// Points that the configuration fills by asking a node, again and again.
#pragma once

#include <list>
#include <optional>
#include <string>
#include <vector>

#include "base/diagnostics/diagnostic.hpp"
#include "drivers/channel/question_id.hpp"
#include "vm/events/timers.hpp"
#include "vm/tasks/service.hpp"

namespace tactus::data {
class Points;
enum class Quality : std::uint8_t;
}  // namespace tactus::data
namespace tactus::vm {
class Core;
}

namespace tactus::drivers {

class Channel;
class Nodes;
struct Answer;

struct PollSettings {
  std::string point;
  std::string question;  // with its node; or what a monitor follows
  Place place;
  std::size_t field = 0;
  Nanoseconds period = second;
  Nanoseconds timeout = second;
  double scale = 1;
  double offset = 0;
};

// Gives the point its field of the reply. The caller must then call Points::propagate().
void setFromReply(vm::Core& core, data::Points& points, const PollSettings& target,
                  const std::string& reply, data::Quality quality, Nanoseconds time);

// Points with the same question and period share one poll. The main sequence starts when each poll
// has had its first answer or failure.
class Polls final : public vm::Service {
 public:
  Polls(vm::Core& core, Nodes& nodes, data::Points& points,
        const std::vector<PollSettings>& settings);

  void start() override;
  [[nodiscard]] bool isStarting() const override { return unasked_ > 0; }
  void stop() override;

 private:
  struct Poll {
    explicit Poll(vm::Timers& timers) : timer(timers) {}

    std::vector<PollSettings> targets;
    vm::Timer timer;
    Nanoseconds due = 0;
    Channel* asked = nullptr;  // It is null unless `question` is open there.
    std::optional<QuestionId> question;
    bool hasBeenAsked = false;
    bool failing = false;
  };

  void ask(Poll& poll);
  void answered(Poll& poll, const Answer& answer);

  vm::Core& core_;
  Nodes& nodes_;
  data::Points& points_;
  std::list<Poll> polls_;
  std::size_t unasked_ = 0;
};

}  // namespace tactus::drivers
