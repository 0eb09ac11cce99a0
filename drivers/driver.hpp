// The driver API: all that a driver or a plug-in needs. It is installed as <tactus/driver.hpp>,
// and docs/plugins.md explains it.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#pragma GCC visibility push(default)

namespace tactus::driver {

inline constexpr int apiVersion = 1;

// Nothing, a number, text, or a list of numbers.
using Datum = std::variant<std::monostate, double, std::string, std::vector<double>>;
using Row = std::vector<std::pair<std::string, Datum>>;
using Duration = std::chrono::nanoseconds;

enum class Quality : std::uint8_t { Good, Uncertain, Bad, Invalid };

// Any other exception counts as Refused from command(), and as Lost from elsewhere.
class Failure : public std::runtime_error {
 public:
  enum class Kind : std::uint8_t {
    Refused,  // the command is wrong, or the instrument has rejected it
    Timeout,  // there was no answer, and the link is still good
    Busy,     // nothing was sent; the command is offered again shortly
    Later,    // the same, but it is a fault: the user is told, and questions fail meanwhile
    NotSent,  // the same, after close() and init(), because the link is down
    Lost,     // the link is down, and the command may have gone out, so it isn't repeated
  };

  Failure(Kind which, const std::string& why) : std::runtime_error(why), kind(which) {}

  Kind kind;
};

// For `:NODE:volts? 1, "a"`, the name is `volts`, and the arguments are 1 and "a".
struct Command {
  std::string text;
  std::string name;
  bool hasQuestionMark = false;
  std::vector<Datum> arguments;  // numbers and texts
  bool wantsReply = false;       // it comes from QUERY, REQUEST or a polled point
  Duration timeout{};
};

// A node's group in the configuration, and the options of its address. A value of the wrong type
// throws.
class Settings {
 public:
  virtual ~Settings() = default;

  virtual std::optional<std::string> text(const std::string& key) = 0;
  virtual std::optional<double> number(const std::string& key) = 0;
  virtual std::optional<std::size_t> whole(const std::string& key, std::size_t lowest,
                                           std::size_t highest) = 0;
  virtual std::optional<Duration> duration(const std::string& key) = 0;
  // Which of the names it is, in any case.
  virtual std::optional<std::size_t> choice(const std::string& key,
                                            const std::vector<std::string>& names) = 0;
  virtual std::vector<Settings*> groups(const std::string& key) = 0;
  // Refuses to run, and points at that key.
  [[noreturn]] virtual void refuse(const std::string& key, const std::string& why) = 0;
};

// The experiment, as a driver sees it. It outlives the driver.
class Host {
 public:
  virtual ~Host() = default;

  // These three are for load(). The target is what stands between `KIND://` and any `?`.
  [[nodiscard]] virtual const std::string& target() const = 0;
  // The names that points want to follow. Asking for them promises to publish() them.
  virtual const std::vector<std::string>& monitors() = 0;
  // Whether the node has a `stream`, which `byDefault` gives it. Asking promises to record().
  virtual bool hasStream(bool byDefault) = 0;

  // For init(): until close(), control() is also called whenever there is something to read there.
  virtual void watch(int descriptor) = 0;

  // The rest is for any thread. Times are nanoseconds since 1970, or 0 for now. The first two wait
  // while the experiment is far behind. Text that reads as a number is published as one.
  virtual void publish(const std::string& monitor, Datum value, Quality quality,
                       std::int64_t time) = 0;
  virtual void record(Row row, std::int64_t time) = 0;
  virtual void warn(const std::string& message) = 0;
};

// The same five methods as a DEVICE's. All but load() run on a thread of the node's own, one at a
// time, and may block.
class Driver {
 public:
  virtual ~Driver() = default;

  // Checks the settings, before anything runs. It must not touch the instrument.
  virtual void load(Settings& /*settings*/, Host& /*host*/) {}
  // Connects. After a failure, it is tried again.
  virtual void init() {}
  // Every `period`, between init() and close().
  virtual void control() {}
  // Gives the reply.
  virtual Datum command(const Command& /*command*/) {
    throw Failure(Failure::Kind::Refused, "this node takes no commands");
  }
  // After each init(), also one that has failed.
  virtual void close() {}
};

class Plugin {
 public:
  virtual ~Plugin() = default;

  // For addresses that begin with `KIND://`.
  virtual void addDriver(const std::string& kind,
                         std::function<std::unique_ptr<Driver>()> make) = 0;
  // The signature is as in "TESLA(counts [, gain])". The function runs on the VM's thread, and must
  // not block. What it throws becomes an error of the script.
  virtual void addBuiltin(const std::string& signature, const std::string& help,
                          std::function<Datum(const std::vector<Datum>&)> function) = 0;
};

}  // namespace tactus::driver

// A plug-in defines this function.
extern "C" void tactusPlugin(tactus::driver::Plugin& plugin);
// Every plug-in that includes this header tells its version.
extern "C" [[gnu::used]] inline int tactusApiVersion() { return tactus::driver::apiVersion; }

#pragma GCC visibility pop
