// EPICS Channel Access, through libca. Its callbacks come on threads of its own.
#include <condition_variable>
#include <cstring>
#include <mutex>

#include <array>
#include "drivers/epics/libca.hpp"
#include "drivers/fieldbus.hpp"

namespace tactus::driver {
namespace {

using Kind = Failure::Kind;
using Clock = std::chrono::steady_clock;

// A PV that has never been found holds up the commands behind it for no longer.
constexpr auto searchPatience = std::chrono::seconds(4);

// An enumeration is read as its label.
long typeToRead(ca::Channel channel) {
  const short type = ca::ca_field_type(channel);
  return ca::timed + (type == ca::String || type == ca::Enum ? ca::String : ca::Double);
}

Datum valueIn(const ca::Event& event) {
  const char* bytes = static_cast<const char*>(event.data);
  if (event.type == ca::timed + ca::Double) {
    std::vector<double> numbers(event.count);
    std::copy_n(reinterpret_cast<const double*>(bytes + 16), numbers.size(), numbers.begin());
    return numbers;
  }
  std::string text;
  for (long index = 0; index < event.count; ++index) {
    const char* one = bytes + sizeof(ca::Stamp) + (index * ca::stringSize);
    text += (index == 0 ? "" : ",") + std::string(one, strnlen(one, ca::stringSize));
  }
  return text;
}

// The server would cut or wrap what doesn't fit.
std::string bytesToWrite(const Command& command, short type) {
  const bool isText = command.arguments[0].index() != 1;
  if (type == ca::String || (type == ca::Enum && isText)) {
    std::string text =
        command.arguments.size() == 1 && isText
            ? std::get<std::string>(command.arguments[0])
            : command.text.substr(command.text.find_first_not_of(" \t", command.name.size()));
    if (text.size() >= ca::stringSize) refuse("a PV holds at most 39 bytes of text");
    text.resize(ca::stringSize);
    return text;
  }
  constexpr std::array<const char*, 7> names = {"",      "int16", "float32", "uint16",
                                                "uint8", "int32", "float64"};
  std::string bytes;
  for (std::size_t index = 0; index < command.arguments.size(); ++index) {
    const double number = numberArgument(command, index);
    if (!BinaryType::named(names.at(type))->encode(number))
      refuse(std::string("that value doesn't fit its type, ") + names.at(type));
    bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
  }
  return bytes;
}

class EpicsDriver final : public Driver {
 public:
  void load(Settings& settings, Host& host) override {
    host_ = &host;
    prefix_ = settings.text("prefix").value_or("");
    for (const std::string& name : host.monitors()) variables_[name].isMonitored = true;
    std::string server = host.target();
    if (server.ends_with('/')) server.pop_back();
    if (server.empty()) return;
    // The library has no other way to be told, and no driver's thread runs yet.
    const char* others = std::getenv("EPICS_CA_ADDR_LIST");
    setenv("EPICS_CA_ADDR_LIST", (others != nullptr ? others + (' ' + server) : server).c_str(), 1);
    setenv("EPICS_CA_AUTO_ADDR_LIST", "NO", 0);
  }

  void init() override {
    check(ca::ca_context_create(1), Kind::NotSent);
    ca::ca_replace_printf_handler([](const char*, va_list) { return 0; });
    ca::ca_add_exception_event(onException, this);
    for (const auto& [name, variable] : variables_) obtain(name);
    ca::ca_flush_io();
  }

  Datum command(const Command& command) override {
    if (command.hasQuestionMark != command.arguments.empty())
      refuse("the form is " + command.name + "?, or " + command.name + " and a value");
    Variable& variable = obtain(command.name);
    const auto deadline = Clock::now() + command.timeout;
    awaitConnection(variable,
                    command.wantsReply ? deadline : Clock::now() + std::chrono::milliseconds(250),
                    command.wantsReply);
    ca::Channel channel = variable.channel;
    // Its number comes back with the answer, so that a late one is known for what it is.
    void* ticket = std::bit_cast<void*>(newTicket());
    const short type = ca::ca_field_type(channel);
    if (type < 0) throw Failure(Kind::Later, "the PV has just gone");
    if (command.hasQuestionMark) {
      check(ca::ca_array_get_callback(typeToRead(channel), 0, channel, onAnswer, ticket),
            Kind::Refused);
    } else {
      const std::string bytes = bytesToWrite(command, type);
      const bool isText = type == ca::String || command.arguments[0].index() != 1;
      const long as = isText ? ca::String : ca::Double;
      const std::size_t count = isText ? 1 : command.arguments.size();
      // A record's processing can take as long as a motor's move, so only a question waits for it.
      check(command.wantsReply
                ? ca::ca_array_put_callback(as, count, channel, bytes.data(), onAnswer, ticket)
                : ca::ca_array_put(as, count, channel, bytes.data()),
            Kind::Refused);
    }
    ca::ca_flush_io();
    return command.wantsReply ? awaitAnswer(deadline) : Datum();
  }

  void close() override {
    for (auto& [name, variable] : variables_) {
      if (variable.channel != nullptr)
        ca::ca_clear_channel(std::exchange(variable.channel, nullptr));
    }
    ca::ca_context_destroy();
  }

 private:
  struct Variable {
    EpicsDriver* driver = nullptr;
    std::string name;
    ca::Channel channel = nullptr;
    Clock::time_point soughtSince;
    bool isMonitored = false;
    bool isUp = false;  // these two need the mutex
    bool wasFound = false;
  };
  struct Outcome {
    int status;
    Datum value;
  };

  static void check(int status, Kind kind) {
    if (status != ca::normal) throw Failure(kind, ca::ca_message(status));
  }

  static Variable& variableOf(ca::Channel channel) {
    return *static_cast<Variable*>(ca::ca_puser(channel));
  }

  static void onConnection(ca::Connection event) {
    Variable& variable = variableOf(event.channel);
    EpicsDriver& self = *variable.driver;
    const bool isUp = event.operation == ca::connectionUp;
    std::unique_lock lock(self.mutex_);
    variable.isUp = isUp;
    const bool isFirst = !std::exchange(variable.wasFound, true);
    self.changed_.notify_all();
    lock.unlock();
    if (!variable.isMonitored) return;
    if (!isUp) self.host_->publish(variable.name, {}, Quality::Invalid, 0);
    if (!isFirst) return;
    ca::ca_create_subscription(typeToRead(event.channel), 0, event.channel, ca::onValueOrAlarm,
                               onMonitor, nullptr, nullptr);
    ca::ca_flush_io();
  }

  // The four severities are in the order of the four qualities. A record that was never processed
  // has no time.
  static void onMonitor(ca::Event event) {
    const Variable& variable = variableOf(event.channel);
    Host& host = *variable.driver->host_;
    if (event.status != ca::normal || event.data == nullptr)
      return host.publish(variable.name, {}, Quality::Invalid, 0);
    const auto& stamp = *static_cast<const ca::Stamp*>(event.data);
    host.publish(
        variable.name, valueIn(event), static_cast<Quality>(std::clamp<int>(stamp.severity, 0, 3)),
        stamp.seconds == 0 ? 0 : ((stamp.seconds + ca::epoch) * 1'000'000'000) + stamp.nanoseconds);
  }

  static void onAnswer(ca::Event event) {
    EpicsDriver& self = *variableOf(event.channel).driver;
    const std::lock_guard lock(self.mutex_);
    if (std::bit_cast<std::uintptr_t>(event.user) != self.ticket_) return;
    self.outcome_ = {event.status, event.status == ca::normal && event.data != nullptr
                                       ? valueIn(event)
                                       : Datum(1.0)};
    self.changed_.notify_all();
  }

  static void onException(ca::Exception event) {
    const std::string about = event.channel != nullptr
                                  ? ca::ca_name(event.channel)
                                  : (event.context != nullptr ? event.context : "");
    static_cast<EpicsDriver*>(event.user)
        ->host_->warn(std::string(ca::ca_message(event.status)) + ": " + about);
  }

  Variable& obtain(const std::string& name) {
    Variable& variable = variables_[name];
    if (variable.channel != nullptr) return variable;
    variable = {this, name, nullptr, Clock::now(), variable.isMonitored};
    check(ca::ca_create_channel((prefix_ + name).c_str(), onConnection, &variable, 0,
                                &variable.channel),
          Kind::Refused);
    ca::ca_flush_io();
    return variable;
  }

  void awaitConnection(const Variable& variable, Clock::time_point deadline, bool isQuestion) {
    std::unique_lock lock(mutex_);
    if (changed_.wait_until(lock, deadline, [&variable] { return variable.isUp; })) return;
    const std::string why = "the PV " + prefix_ + variable.name +
                            (variable.wasFound ? " is disconnected" : " isn't found");
    if (isQuestion) throw Failure(Kind::Timeout, why);
    if (variable.wasFound) throw Failure(Kind::Later, why);
    throw Failure(Clock::now() - variable.soughtSince < searchPatience ? Kind::Busy : Kind::Refused,
                  why);
  }

  std::uintptr_t newTicket() {
    const std::lock_guard lock(mutex_);
    outcome_.reset();
    return ++ticket_;
  }

  Datum awaitAnswer(Clock::time_point deadline) {
    // The code of "virtual circuit disconnect".
    constexpr int disconnected = 192;
    std::unique_lock lock(mutex_);
    if (!changed_.wait_until(lock, deadline, [this] { return outcome_.has_value(); }))
      throw Failure(Kind::Timeout, "timeout");
    check(outcome_->status, outcome_->status == disconnected ? Kind::Timeout : Kind::Refused);
    return outcome_->value;
  }

  Host* host_ = nullptr;
  std::string prefix_;
  std::map<std::string, Variable> variables_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::uintptr_t ticket_ = 0;
  std::optional<Outcome> outcome_;
};

}  // namespace
}  // namespace tactus::driver

void tactusPlugin(tactus::driver::Plugin& plugin) {
  plugin.addDriver("epics", [] { return std::make_unique<tactus::driver::EpicsDriver>(); });
}
