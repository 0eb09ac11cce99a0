// Requests to the owner of one unit. They are numbered, and repeated until they are answered; the
// owner carries each out once, in order.
#pragma once

#include <array>
#include <map>

#include "host/federation/messaging/messenger.hpp"
#include "host/federation/messaging/news.hpp"

namespace tactus::host::nats {

struct Outcome {
  enum class Kind : std::uint8_t { Done, Pending, Dropped, Refused, Missing, Lost };
  static constexpr std::array<std::string_view, 6> names = {"done",    "pending", "dropped",
                                                            "refused", "missing", "lost"};

  Kind kind = Kind::Done;
  std::string text;   // an instrument's reply, or what went wrong
  bool busy = false;  // whether the object still is
};

class Outbox {
 public:
  using Callback = std::function<void(const Outcome&)>;

  Outbox(Messenger& messenger, std::string unit) : messenger_(messenger), unit_(std::move(unit)) {}

  // Queues a request, which is a verb and its arguments, and gives its number. The callback hears
  // of a pending request only if the owner has something to say of it.
  std::int64_t add(Fields request, Callback callback);
  // Sends the request again with another verb, so an owner that hasn't got it yet never carries it
  // out.
  void withdraw(std::int64_t number);
  // Sends what is new. `latest` is the owner's last word.
  void flush(const NewsHead& latest);
  void repeat(const NewsHead& latest);
  void take(const Fields& reply);
  void giveUp(const std::string& why);

 private:
  struct Request {
    Fields fields;
    Callback callback;
    Nanoseconds sentAt = never;
    Nanoseconds heardAt = 0;
  };
  using Requests = std::map<std::int64_t, Request>;

  void send(Requests::iterator first, const NewsHead& latest);

  Messenger& messenger_;
  std::string unit_;
  Requests open_;
  std::int64_t last_ = 0;
  std::int64_t lastSent_ = 0;
};

}  // namespace tactus::host::nats
