// Carries out other hosts' requests to one unit: each once, in order, and none that is old.
#pragma once

#include <map>
#include <set>
#include "host/federation/messaging/outbox.hpp"
#include "host/federation/units/publisher.hpp"

namespace tactus::drivers {
class Nodes;
}
namespace tactus::vm {
class Runtime;
}

namespace tactus::host::nats {

class Executor {
 public:
  Executor(Messenger& messenger, vm::Core& core, drivers::Nodes& nodes, Publisher& publisher,
           std::string unit);

  // Answers what has been carried out. A command to an object is answered once what it has set off
  // has come to rest, which `hasSettled` tells from when it came.
  void answer(const std::function<bool(Nanoseconds since)>& hasSettled);
  void forgetIdleSenders();

 private:
  struct Result {
    Outcome outcome{Outcome::Kind::Pending};
    std::string object;
    Nanoseconds settlingSince = never;
    bool isNew = false;
    std::uint32_t author = 0;  // of a command that can still be withdrawn
  };
  struct Sender {
    std::int64_t last = 0;
    Nanoseconds heardAt = 0;
    std::map<std::int64_t, Result> results;
    std::set<std::int64_t> unanswered;
  };

  void receive(const Message& message);
  void carryOut(const std::string& sender, const Fields& request, Result& result);
  Outcome command(vm::fsm::Object& object, const Fields& request);
  void toInstrument(const std::string& sender, const Fields& request, Result& result);
  void conclude(const std::string& sender, std::int64_t number, Outcome outcome);
  void withdrawMarked(const Message& message, Sender& sender);
  [[nodiscard]] Fields replyOf(std::int64_t number, const Result& result);

  Messenger& messenger_;
  vm::Core& core_;
  drivers::Nodes& nodes_;
  Publisher& publisher_;
  std::string unit_;
  std::map<std::string, Sender> senders_;
  bool hasUnanswered_ = false;
};

}  // namespace tactus::host::nats
