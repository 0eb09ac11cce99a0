// EPICS Channel Access, through libca.
#include <list>
#include <set>

#include "drivers/epics/monitor.hpp"
#include "drivers/epics/payload.hpp"
#include "drivers/epics/pv_name.hpp"
#include "drivers/epics/writes.hpp"
#include "drivers/fieldbus/fieldbus.hpp"

namespace tactus::drivers::epics {
namespace {

using Kind = driver::Failure::Kind;

// A PV that has never been found holds up the commands behind it for no longer.
constexpr auto searchPatience = std::chrono::seconds(4);
constexpr auto searchPause = std::chrono::milliseconds(250);
// No field of text in EPICS's own records has less room, except those that can't be written.
constexpr std::size_t smallestField = 16;

struct Asked {
  Form form = Form::Natural;
  bool wantsQuality = false;
};

Asked askedBy(const driver::Command& question) {
  Asked asked;
  for (const driver::Datum& argument : question.arguments) {
    const auto* word = std::get_if<std::string>(&argument);
    if (word != nullptr && lowered(*word) == "quality") {
      asked.wantsQuality = true;
    } else if (const auto form = word != nullptr ? formNamed(*word) : std::nullopt) {
      asked.form = *form;
    } else {
      refuse("only the words text, numbers and quality can follow " + question.name + "?");
    }
  }
  return asked;
}

class EpicsDriver final : public driver::Driver {
 public:
  void load(driver::Settings& settings, driver::Host& host) override {
    host_ = &dynamic_cast<InnerHost&>(host);
    plainWrites_.emplace(*host_);
    awaitedWrites_.emplace(*host_);
    prefix_ = settings.text("prefix").value_or("");
    followed_ = host.monitors();
    std::string server = host.target();
    if (server.ends_with('/')) server.pop_back();
    if (server.empty()) return;
    // The library has no other way to be told, and no driver's thread runs yet.
    const char* others = std::getenv("EPICS_CA_ADDR_LIST");
    setenv("EPICS_CA_ADDR_LIST", (others != nullptr ? others + (' ' + server) : server).c_str(), 1);
    setenv("EPICS_CA_AUTO_ADDR_LIST", "NO", 0);
  }

  void init() override {
    if (const int status = ca::ca_context_create(1); status != ca::normal)
      throw driver::Failure(Kind::NotSent, ca::ca_message(status));
    ca::ca_replace_printf_handler([](const char*, va_list) { return 0; });
    ca::ca_add_exception_event(onException, this);
    for (const std::string& followed : followed_) monitors_.emplace_back(*host_, prefix_, followed);
  }

  void control() override {
    awaitedWrites_->cancelAbandoned();
    for (Monitor& monitor : monitors_) monitor.stopWaiting();
  }

  driver::Datum command(const driver::Command& command) override {
    awaitedWrites_->cancelAbandoned();
    if (!command.hasQuestionMark && command.arguments.empty())
      refuse("the form is " + command.name + "?, or " + command.name + " and a value");
    isQuestion_ = command.wantsReply;
    deadline_ = Clock::now() + std::min<driver::Duration>(command.timeout, std::chrono::years(100));
    Pv& pv = obtain(prefix_ + command.name);
    if (!command.hasQuestionMark) {
      write(pv, command);
      return {};
    }
    const Asked asked = askedBy(command);
    const Reading reading{pv.name(), reach(pv), asked.form};
    return isQuestion_ ? read(pv, reading, asked.wantsQuality) : driver::Datum();
  }

  void close() override {
    awaitedWrites_->clear();
    monitors_.clear();
    plainWrites_->finish();
    pvs_.clear();
    ca::ca_context_destroy();
  }

 private:
  static void onException(ca::Exception event) {
    EpicsDriver& self = *static_cast<EpicsDriver*>(event.user);
    if (event.channel != nullptr && event.operation == ca::putOperation)
      return self.plainWrites_->rejected(ca::ca_name(event.channel),
                                         static_cast<int>(event.status));
    const char* about = event.channel != nullptr ? ca::ca_name(event.channel) : event.context;
    self.host_->warn(std::string(ca::ca_message(event.status)) + ": " +
                     (about != nullptr ? about : ""));
  }

  Pv& obtain(const std::string& name) { return pvs_.try_emplace(name, name).first->second; }

  // A plain command waits in the node's queue and not here, so that it can be withdrawn.
  Shape reach(Pv& pv) {
    const auto pause = Clock::now() + (pv.wasFound() ? driver::Duration() : searchPause);
    if (const auto shape = pv.awaitShape(isQuestion_ ? deadline_ : pause, host_->patience()))
      return *shape;
    const bool wasFound = pv.wasFound();
    const std::string why =
        "the PV " + pv.name() + (wasFound ? " is disconnected" : " isn't found");
    if (isQuestion_) throw driver::Failure(Kind::Timeout, why);
    if (wasFound) throw driver::Failure(Kind::Later, why);
    throw driver::Failure(
        Clock::now() - pv.soughtSince() < searchPatience ? Kind::Busy : Kind::Refused, why);
  }

  // Null if its server has none.
  Pv* longFormOf(const Pv& pv) {
    Pv& whole = obtain(PvName(pv.name()).longForm());
    const auto patience = std::clamp<driver::Duration>((deadline_ - Clock::now()) / 2,
                                                       longFormPatience, searchPatience);
    whole.awaitShape(whole.soughtSince() + patience, host_->patience());
    return whole.wasFound() ? &whole : nullptr;
  }

  Sample fetch(Pv& pv, long type) {
    std::optional<Sample> sample = pv.read(type, deadline_, host_->patience());
    if (!sample || isLoss(sample->status)) {
      throw driver::Failure(
          isQuestion_ ? Kind::Timeout : Kind::Later,
          "the PV " + pv.name() + (sample ? " is disconnected" : " doesn't answer"));
    }
    if (sample->status != ca::normal) refuse(ca::ca_message(sample->status));
    return std::move(*sample);
  }

  driver::Datum read(Pv& pv, Reading reading, bool wantsQuality) {
    Sample sample = fetch(pv, reading.type());
    if (reading.mayBeCut(sample)) {
      if (Pv* whole = longFormOf(pv)) {
        reading = {whole->name(), reach(*whole)};
        sample = fetch(*whole, reading.type());
      } else if (cutTexts_.insert(pv.name()).second) {
        host_->warn(warningOfCut(pv.name()));
      }
    }
    host_->setReplyQuality(sample.quality);
    if (wantsQuality) return reading.valueAndQuality(sample);
    // Such a value is no more an answer than silence is, so REQUEST gives its default.
    if (sample.quality == driver::Quality::Invalid && PvName(pv.name()).isSubjectToAlarm()) {
      const std::string alarm = alarmName(sample.alarm);
      throw driver::Failure(Kind::Timeout,
                            "its value is INVALID, with the alarm status " + alarm +
                                (alarm == "UDF" ? ", so it has never been set" : ""));
    }
    return reading.value(std::move(sample));
  }

  void write(Pv& pv, const driver::Command& command) {
    Pv* target = &pv;
    Shape shape = reach(pv);
    // The IOC cuts a text to its field's size, which only the long form tells.
    const std::size_t room = PvName(pv.name()).isMainField() ? ca::stringSize : smallestField;
    if (shape == Shape{ca::String, 1} && textOf(command).size() >= room) {
      if (Pv* whole = longFormOf(pv)) {
        target = whole;
        shape = reach(*whole);
      }
    }
    const Payload payload = shape == Shape{ca::Enum, 1}
                                ? choiceFor(command, fetch(pv, ca::labelled).labels)
                                : payloadFor(command, target->name(), shape);
    if (!isQuestion_) return plainWrites_->send(*target, payload, command.text);
    Pv& channel = awaitedWrites_->channelFor(target->name());
    reach(channel);
    awaitedWrites_->send(channel, payload);
  }

  InnerHost* host_ = nullptr;
  std::string prefix_;
  std::vector<std::string> followed_;
  std::optional<PlainWrites> plainWrites_;
  std::optional<AwaitedWrites> awaitedWrites_;
  std::list<Monitor> monitors_;
  std::map<std::string, Pv> pvs_;
  std::set<std::string> cutTexts_;  // those that were warned of
  // Of the current command.
  bool isQuestion_ = false;
  Clock::time_point deadline_;
};

}  // namespace
}  // namespace tactus::drivers::epics

void tactusPlugin(tactus::driver::Plugin& plugin) {
  plugin.addDriver("epics", [] { return std::make_unique<tactus::drivers::epics::EpicsDriver>(); });
}
