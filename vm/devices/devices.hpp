// All device instances, and the order in which they start and close.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "vm/devices/device.hpp"
#include "vm/devices/device_settings.hpp"

namespace tactus::vm {

// The first DEVICE whose name matches that of a class, or null.
const DeviceClass* findDeviceClass(const Program& program, std::string_view className);

std::string describeMissingClass(std::string_view device, std::string_view className);

class Devices {
 public:
  explicit Devices(Core& core) : core_(core) {}

  void configure(std::vector<DeviceSettings> settings) { settings_ = std::move(settings); }
  // Gives an associated object its device, if a DEVICE has its class's name.
  void adopt(fsm::Object& object);
  void release(fsm::Object& object);
  // Null if there is none. Names ignore case.
  Device* find(std::string_view name);
  // The configuration's entry of that name, if the script lacks its class. Otherwise null.
  [[nodiscard]] const DeviceSettings* withoutClass(std::string_view name) const;

  // Each begins a round of one method on every instance. launch() does the work.
  void load();
  void init();
  void close();
  // Starts the next few methods of the round, so that 100,000 tasks never exist at once.
  bool launch();
  [[nodiscard]] bool isRoundOver() const { return next_ == roundSize_ && running_ == 0; }
  void stop();

  // These four apply Device's methods to all devices.
  bool any(bool (Device::*holds)() const);
  bool withdraw(const Withdrawal& order);
  [[nodiscard]] Nanoseconds answersDue(Nanoseconds lastProgress);
  bool cutWork(const std::string& why);

  // The first follows an edit of the script, and the second a replacement of the engine.
  void adoptClasses();
  void findObjects();

  void methodEnded() { --running_; }
  void countRequest(int change) { requests_ += change; }
  [[nodiscard]] bool hasRequests() const { return requests_ > 0; }
  void markRoots() const;
  void archive(Archive& archive);

 private:
  Device& add(const DeviceClass& type, const std::string& name);
  void addConfigured();
  static void retire(Device& device);
  void beginRound(DeviceClass::Method method, std::size_t size);

  Core& core_;
  std::vector<DeviceSettings> settings_;
  std::deque<Device> devices_;
  std::map<std::string, Device*> configured_;
  std::vector<std::string> classNames_;  // when objects were last offered a device
  std::optional<DeviceClass::Method> round_;
  std::size_t roundSize_ = 0;
  std::size_t next_ = 0;
  std::size_t running_ = 0;
  std::size_t lastFound_ = 0;  // where any() begins; it is called after each slice
  std::ptrdiff_t requests_ = 0;
};

}  // namespace tactus::vm
