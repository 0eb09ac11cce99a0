#include "drivers/acquisition/polls.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "data/points/points.hpp"
#include "drivers/nodes/nodes.hpp"
#include "vm/tasks/core.hpp"
#include "vm/values/reply_value.hpp"

namespace tactus::drivers {

Polls::Polls(vm::Core& core, Nodes& nodes, data::Points& points,
             const std::vector<PollSettings>& settings)
    : core_(core), nodes_(nodes), points_(points) {
  std::map<std::pair<std::string, Nanoseconds>, Poll*> shared;
  for (const PollSettings& one : settings) {
    Poll*& poll = shared[{one.question, one.period}];
    if (poll == nullptr) poll = &polls_.emplace_back(core.loop().timers());
    poll->targets.push_back(one);
  }
  core.add(*this);
}

void Polls::start() {
  unasked_ = polls_.size();
  for (Poll& poll : polls_) ask(poll);
}

void Polls::stop() {
  for (Poll& poll : polls_) {
    poll.timer.cancel();
    if (poll.asked != nullptr) poll.asked->abandon(*poll.question);
  }
}

void Polls::ask(Poll& poll) try {
  poll.due = core_.loop().clock().now();
  const Nodes::Routed routed =
      nodes_.route(poll.targets.front().question, core_.part<vm::Devices>());
  if (const std::string why = routed.channel.whyFull(); !why.empty()) throw ScriptError(why);
  Nanoseconds timeout = 0;
  for (const PollSettings& target : poll.targets) timeout = std::max(timeout, target.timeout);
  poll.asked = &routed.channel;
  poll.question = newQuestionId();
  routed.channel.ask(*poll.question,
                     {.text = std::string(routed.message),
                      .timeout = timeout,
                      .onAnswer = [this, &poll](const Answer& answer) { answered(poll, answer); }});
} catch (const ScriptError& error) {
  answered(poll, {Answer::Kind::Unusable, error.what(), error.hint});
}

void Polls::answered(Poll& poll, const Answer& answer) {
  const vm::Clock& clock = core_.loop().clock();
  const PollSettings& first = poll.targets.front();
  poll.asked = nullptr;
  if (!std::exchange(poll.hasBeenAsked, true)) --unasked_;
  poll.timer.at(
      nextDeadline(poll.due, clock.now(), first.period), [this, &poll] { ask(poll); },
      vm::Timer::Rank::Urgent);

  const bool failed = answer.kind != Answer::Kind::Reply;
  if (std::exchange(poll.failing, failed) != failed) {
    core_.reporter().report(
        failed ? Diagnostic{Severity::Warning, first.place,
                            fmt::format("{} is invalid, because it can't be read: {}", first.point,
                                        answer.text),
                            answer.hint}
               : Diagnostic{.severity = Severity::Note,
                            .message = first.point + " is being read again"});
  }
  const Nanoseconds time = clock.calendarNow();
  for (const PollSettings& target : poll.targets) {
    if (failed) {
      points_.set(points_.obtain(target.point), vm::Value(), data::Quality::Invalid, time);
    } else {
      setFromReply(core_, points_, target, answer.text, answer.quality, time);
    }
  }
  points_.propagate(false);
}

void setFromReply(vm::Core& core, data::Points& points, const PollSettings& target,
                  const std::string& reply, data::Quality quality, Nanoseconds time) {
  data::Point& point = points.obtain(target.point);
  try {
    const auto fields = splitFields(reply);
    if (target.field > fields.size())
      throw ScriptError(fmt::format("{} has no field {}", excerpt(reply), target.field));
    vm::Value value =
        vm::replyValue(core.heap(), target.field == 0 ? reply : fields[target.field - 1]);
    const bool isScaled = target.scale != 1 || target.offset != 0;
    // A point with a unit or a scale is meant to be a number.
    if (value.isText() && (isScaled || !point.unit.empty()))
      throw ScriptError(fmt::format("{} is no number", excerpt(value.text().view())));
    if (isScaled) value = vm::Value((value.number() * target.scale) + target.offset);
    points.set(point, value, quality, time);
  } catch (const ScriptError& error) {
    if (quality == data::Quality::Invalid) return points.set(point, vm::Value(), quality, time);
    if (point.quality != data::Quality::Bad)
      core.reporter().report({Severity::Warning, target.place,
                              fmt::format("{} is bad: {}", point.name, error.what())});
    points.set(point, vm::Value(), data::Quality::Bad, time);
  }
}

}  // namespace tactus::drivers
