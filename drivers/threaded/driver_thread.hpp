// Runs a Driver on a thread of its own: connects it, keeps it connected, and gives it one command
// at a time.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "drivers/threaded/inner_host.hpp"
#include "vm/events/event_loop.hpp"

namespace tactus::data {
enum class Quality : std::uint8_t;
}

namespace tactus::drivers {

// What the VM's thread hears of a driver, in the order in which it happened.
struct DriverNews {
  enum class Kind : std::uint8_t {
    Up,
    Down,
    Done,  // one of these three follows each command
    Failed,
    Deferred,
    DoneLater,  // one of these two may follow Deferred, with its ticket
    FailedLater,
    CommandFailed,  // after its Done; the value is its text
    Reading,
    Row,
    Loss,
    Warning,
    Closed,
  };

  Kind kind;
  std::string text;  // a reason, or the name of a monitor
  driver::Datum value;
  driver::Failure::Kind failure = driver::Failure::Kind::Refused;
  driver::Quality quality = driver::Quality::Good;
  driver::Row row;
  Nanoseconds time = 0;
  InnerHost::Ticket ticket{};
};

// Converts the driver's quality to that of a point.
data::Quality qualityOf(const DriverNews& news);

class DriverThread final : public InnerHost, public std::enable_shared_from_this<DriverThread> {
 public:
  struct Feeds {
    std::vector<std::string> monitors;
    bool hasStream = false;
    bool monitorsWereTaken = false;
    bool streamWasTaken = false;
  };

  DriverThread(std::unique_ptr<driver::Driver> driver, std::string target, Feeds feeds,
               vm::EventLoop& loop);
  ~DriverThread() override;
  DriverThread(const DriverThread&) = delete;
  DriverThread& operator=(const DriverThread&) = delete;

  // These are for the VM's thread. `onNews` is called there, when there is some to take.
  void load(driver::Settings& settings);
  [[nodiscard]] const Feeds& feeds() const { return feeds_; }
  void start(std::function<void()> onNews);
  // Call it only while the driver is up and has no other command. The news Done, Failed or Deferred
  // follows.
  void execute(driver::Command command, std::stop_token patience = {});
  std::optional<DriverNews> takeNews();
  // Begins to close the driver. The news Closed follows.
  void stop();
  // Ends the news for good. A thread that is stuck in its driver is left behind.
  void leave();

  [[nodiscard]] const std::string& target() const override { return target_; }
  const std::vector<std::string>& monitors() override;
  bool hasStream(bool byDefault) override;
  void watch(int descriptor) override { watched_.push_back(descriptor); }
  void publish(const std::string& monitor, driver::Datum value, driver::Quality quality,
               std::int64_t time) override;
  void record(driver::Row row, std::int64_t time) override;
  void noteLoss() override { tell({DriverNews::Kind::Loss}); }
  void warn(const std::string& message) override { tell({DriverNews::Kind::Warning, message}); }

  std::stop_token patience() override { return current_.patience; }
  [[nodiscard]] bool mayBeAnswered(const std::string& command) const override;
  void setReplyQuality(driver::Quality quality) override { current_.quality = quality; }
  Ticket deferReply() override;
  void reply(Ticket ticket, driver::Datum value) override;
  void fail(Ticket ticket, const driver::Failure& failure) override;
  void failCommand(const std::string& command, const driver::Failure& failure) override;

 private:
  struct Job {
    driver::Command command;
    std::stop_token patience;
    driver::Quality quality = driver::Quality::Good;
    Ticket ticket{};
  };

  void run();
  void serve();
  void carryOut();
  // Says whether a watched descriptor has ended the wait.
  bool pause(Nanoseconds time);
  void tell(DriverNews news);
  void wake() const;
  [[nodiscard]] bool isStopping();
  std::optional<Job> takeJob();

  std::string target_;
  Feeds feeds_;
  vm::EventLoop& loop_;
  const vm::Clock clock_{vm::Clock::Kind::Monotonic};
  Nanoseconds period_ = second;
  int wakeDescriptor_;
  std::vector<int> watched_;
  Job current_;
  std::uint64_t tickets_ = 0;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::function<void()> onNews_;
  std::deque<DriverNews> news_;
  std::optional<Job> next_;
  bool stopping_ = false;
  bool ended_ = false;
  std::thread thread_;
  // The driver is the last member, because its own threads may use all the rest until it is
  // destroyed.
  std::unique_ptr<driver::Driver> driver_;
};

}  // namespace tactus::drivers
