// What Tactus's own drivers get beyond the driver API. It isn't installed, and may change with each
// release.
#pragma once

#include <stop_token>

#include "drivers/driver.hpp"

#pragma GCC visibility push(default)

namespace tactus::drivers {

class InnerHost : public driver::Host {
 public:
  // Stands for a question whose reply comes after command() has returned.
  // NOLINTNEXTLINE(performance-enum-size): tickets are counted up from None
  enum class Ticket : std::uint64_t { None };

  // These three are for command(). The token is stopped when nobody waits for the reply any more,
  // so that a long wait needn't hold up the clean-up behind it.
  virtual std::stop_token patience() = 0;
  // The quality that a polled point gets from the reply.
  virtual void setReplyQuality(driver::Quality quality) = 0;
  // Lets the node's later messages go. What command() returns is then ignored.
  virtual Ticket deferReply() = 0;

  // The rest is for any thread. A module can't call the SCPI parser itself.
  [[nodiscard]] virtual bool mayBeAnswered(const std::string& command) const = 0;
  virtual void reply(Ticket ticket, driver::Datum value) = 0;
  virtual void fail(Ticket ticket, const driver::Failure& failure) = 0;
  // For a plain command that turns out to be rejected or lost after command() has returned.
  virtual void failCommand(const std::string& command, const driver::Failure& failure) = 0;
  // A row or reading has come that can't be passed on, so the run's data has a gap.
  virtual void noteLoss() = 0;
};

}  // namespace tactus::drivers

#pragma GCC visibility pop
