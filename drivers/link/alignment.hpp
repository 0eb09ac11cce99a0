// Keeps track of whether the next line from an instrument would answer the next question.
//
// SCPI replies carry no label, so this is book-keeping: a question that timed out is still owed its
// reply, and so is a plain command that holds a `?`. Other commands may be answered too ("OK"),
// which is found out by listening for a moment after the first of each kind.
#pragma once

#include <set>
#include <string>
#include <string_view>

#include "base/time/nanoseconds.hpp"
#include "drivers/link/overdue_replies.hpp"
#include "drivers/link/settings.hpp"
#include "drivers/transport/transport.hpp"

namespace tactus::drivers {

class Alignment {
 public:
  Alignment(const Transport::Traits& traits, const LinkSettings& settings);

  void connected(Nanoseconds now);
  void commandSent(std::string_view command, Nanoseconds now);
  void questionAnswered(std::string_view question, std::string_view reply, Nanoseconds now);
  // Notes the rest of a reply, which followed its block.
  void restArrived(std::string_view rest);
  void questionAbandoned(std::string_view question, Nanoseconds sentAt, Nanoseconds now);
  // A line came that no waiting question asked for.
  void strayArrived(Nanoseconds now);
  // There is no telling what will come next on this connection.
  void markUnknown() { lost_ = true; }
  // As lose(), for a reply that the instrument is still sending.
  void replyWasCut();

  // The time until which a question should wait for lines that may still come.
  [[nodiscard]] Nanoseconds listenUntil() const;
  // Ends the listening. False if only a new connection can make the next question safe.
  bool settle();

  // The replies that outlive the connection.
  OverdueReplies& overdue() { return overdue_; }
  void assumeAnswered(std::string_view question);

  [[nodiscard]] bool isReplyOwed() const { return owed_ > 0 || overdue_.any(); }
  // Nothing has been sent on this connection, so what arrives is a greeting or a left-over.
  [[nodiscard]] bool fresh() const { return fresh_; }

 private:
  void expect(std::size_t replies, std::string_view cause, Nanoseconds sentAt, Nanoseconds until);

  Nanoseconds window_;
  Nanoseconds lateReply_;
  bool acknowledges_;
  bool keepsLateReplies_;
  OverdueReplies overdue_;
  bool fresh_ = true;
  bool lost_ = false;
  std::size_t owed_ = 0;
  std::size_t possible_ = 0;
  Nanoseconds until_ = 0;

  // What has been learnt of the instrument, by the headers of commands.
  bool talkative_ = false;
  std::set<std::string> untried_;
  std::set<std::string> silent_;
  std::set<std::string> answering_;
  // Several questions in a line, whose answers come in one line without a semicolon.
  std::set<std::string, std::less<>> answeredInOne_;
  std::string lastShortOfAnswers_;
};

}  // namespace tactus::drivers
