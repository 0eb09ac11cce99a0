// Writes to a descriptor on a thread of its own, so that a slow disk or pipe never stops the VM.
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "base/time/nanoseconds.hpp"
#include "stdlib/standard_library.hpp"

namespace tactus::drivers {
class AsioReactor;
}

namespace tactus::host {

class BackgroundWriter final : public stdlib::Output {
 public:
  // Callbacks run on the reactor's thread. The descriptor stays the caller's.
  BackgroundWriter(int descriptor, drivers::AsioReactor& reactor)
      : descriptor_(descriptor), reactor_(reactor) {}
  ~BackgroundWriter() override;
  BackgroundWriter(const BackgroundWriter&) = delete;
  BackgroundWriter& operator=(const BackgroundWriter&) = delete;

  void write(std::string_view text) override;
  [[nodiscard]] bool backlogged() const override;
  void whenDrained(const std::function<void()>& callback) override;
  // For writers that can't be made to wait: so much is waiting that they should drop their text.
  [[nodiscard]] bool overflowing() const;

  // Called once, if a write fails. All further text is dropped.
  void onFailure(std::function<void()> callback);
  // Waits until all is written. Gives the errno of a failed write, or 0.
  int flush(Nanoseconds patience = never);

 private:
  void run();

  int descriptor_;
  drivers::AsioReactor& reactor_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::string waiting_;
  bool writing_ = false;
  bool stopping_ = false;
  int error_ = 0;
  std::vector<std::function<void()>> onDrained_;
  std::function<void()> onFailure_;
  std::thread thread_;
};

}  // namespace tactus::host
