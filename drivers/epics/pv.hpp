// One channel to a process variable. libca calls back on threads of its own, one call at a time.
#pragma once

#include <condition_variable>
#include <map>
#include <mutex>

#include "drivers/driver.hpp"
#include "drivers/epics/libca.hpp"

namespace tactus::drivers::epics {

using Clock = std::chrono::steady_clock;

struct Shape {
  ca::Type type;
  std::size_t capacity;

  bool operator==(const Shape&) const = default;
};

// What the server answers. Only `status` is set after a write, and after a failure.
struct Sample {
  int status = ca::normal;
  int alarm = 0;
  driver::Quality quality = driver::Quality::Invalid;
  std::int64_t time = 0;
  std::vector<double> numbers;
  std::vector<std::string> texts;
  std::vector<std::string> labels;
};

struct Payload {
  ca::Type type;
  std::size_t count;
  std::string bytes;
};

inline bool isLoss(int status) { return status == ca::disconnected || status == ca::unresponsive; }

class Pv {
 public:
  using OnSample = std::function<void(Sample)>;
  // The shape is nothing when the connection is lost.
  using OnConnection = std::function<void(Pv&, std::optional<Shape>)>;

  // Begins to search for it. Throws a Failure.
  explicit Pv(std::string name, OnConnection onConnection = {});
  // Nothing is called back after this.
  ~Pv();
  Pv(const Pv&) = delete;
  Pv& operator=(const Pv&) = delete;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] Clock::time_point soughtSince() const { return soughtSince_; }
  [[nodiscard]] bool wasFound();
  // Waits for the connection. Gives nothing if there is none by the deadline.
  std::optional<Shape> awaitShape(Clock::time_point deadline, const std::stop_token& patience);
  // Nothing if no answer has come by then.
  std::optional<Sample> read(long type, Clock::time_point deadline,
                             const std::stop_token& patience);

  // These give libca's status. Unless it is `normal`, nothing was sent, and nothing is called back.
  // A count of 0 asks for as many items as the PV has.
  int get(long type, std::size_t count, OnSample onSample);
  int put(const Payload& payload);
  int put(const Payload& payload, OnSample onProcessed);

  // Call these only from libca's callbacks. A subscription outlasts a lost connection.
  int subscribe(long type, long mask, OnSample onSample);
  void unsubscribe();

 private:
  static void onConnectionEvent(ca::Connection event);
  static void onAnswer(ca::Event event);
  static void onUpdate(ca::Event event);
  // `send` gets the number by which the answer will be known.
  int request(OnSample onSample, const std::function<int(void*)>& send);

  struct Subscription {
    OnSample onSample;
    void* handle = nullptr;
  };

  std::string name_;
  OnConnection onConnection_;
  Clock::time_point soughtSince_ = Clock::now();
  ca::Channel channel_ = nullptr;
  std::vector<std::unique_ptr<Subscription>> subscriptions_;

  // Never held while calling libca, which holds a lock of its own while it calls back.
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::optional<Shape> shape_;
  bool wasFound_ = false;
  std::uintptr_t requests_ = 0;
  std::map<std::uintptr_t, OnSample> unanswered_;
};

}  // namespace tactus::drivers::epics
