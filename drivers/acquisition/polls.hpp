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

namespace tactus {

class Core;
class Channel;
class Nodes;
class Points;
struct Answer;
enum class Quality : std::uint8_t;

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
void setFromReply(Core& core, Points& points, const PollSettings& target, const std::string& reply,
                  Quality quality, Nanoseconds time);

// Points with the same question and period share one poll. The main sequence starts when each poll
// has had its first answer or failure.
class Polls final : public Service {
 public:
  Polls(Core& core, Nodes& nodes, Points& points, const std::vector<PollSettings>& settings);

  void start() override;
  [[nodiscard]] bool isStarting() const override { return unasked_ > 0; }
  void stop() override;

 private:
  struct Poll {
    explicit Poll(Timers& timers) : timer(timers) {}

    std::vector<PollSettings> targets;
    Timer timer;
    Nanoseconds due = 0;
    Channel* asked = nullptr;  // It is null unless `question` is open there.
    std::optional<QuestionId> question;
    bool hasBeenAsked = false;
    bool failing = false;
  };

  void ask(Poll& poll);
  void answered(Poll& poll, const Answer& answer);

  Core& core_;
  Nodes& nodes_;
  Points& points_;
  std::list<Poll> polls_;
  std::size_t unasked_ = 0;
};

}  // namespace tactus
