// A plug-in with a driver for a make-believe counter card, and a builtin.
#include <tactus/driver.hpp>

namespace {

using namespace tactus::driver;

class Counter final : public Driver {
 public:
  void load(Settings& settings, Host& host) override {
    host_ = &host;
    hertz_ = settings.number("hertz").value_or(100);
    for (const std::string& name : host.monitors()) {
      if (name != "rate") settings.refuse("name", "a counter has only its rate to monitor");
    }
  }

  void control() override { host_->publish("rate", hertz_, Quality::Good, 0); }

  Datum command(const Command& command) override {
    if (command.name != "GATE") throw Failure(Failure::Kind::Refused, "it knows only GATE");
    if (!command.hasQuestionMark) gate_ = std::get<double>(command.arguments.at(0));
    return gate_;
  }

 private:
  Host* host_ = nullptr;
  double hertz_ = 0;
  double gate_ = 1;
};

Datum trueRate(const std::vector<Datum>& arguments) {
  const double rate = std::get<double>(arguments[0]);
  const double busy = rate * (arguments.size() > 1 ? std::get<double>(arguments[1]) : 1e-6);
  if (busy >= 1) throw std::runtime_error("the counter is saturated");
  return rate / (1 - busy);
}

}  // namespace

void tactusPlugin(Plugin& plugin) {
  plugin.addDriver("counter", [] { return std::make_unique<Counter>(); });
  plugin.addBuiltin("TRUE_RATE(rate [, deadTime])", "Corrects a rate for dead time.", trueRate);
}
