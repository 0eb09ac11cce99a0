#include "vm/devices.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "vm/fsm/engine.hpp"
#include "vm/fsm/names.hpp"
#include "vm/machine.hpp"
#include "vm/text/strings.hpp"

namespace tactus {

using Method = DeviceClass::Method;

const DeviceClass* findDeviceClass(const Program& program, std::string_view className) {
  for (const DeviceClass& type : program.deviceClasses) {
    if (matchesPattern(className, type.name)) return &type;
  }
  return nullptr;
}

Device& Devices::add(const DeviceClass& type, const std::string& name, fsm::Object* object) {
  Device& device = devices_.emplace_back(machine_, type, name, object);
  for (const DeviceSettings& entry : settings_) {
    if (matchesPattern(name, entry.name)) entry.apply(machine_.heap(), device.self().map());
  }
  return device;
}

void Devices::adopt(fsm::Object& object) {
  const Program& program = machine_.program();
  const std::string name = machine_.engine().population().nameOf(object);
  const DeviceClass* type = findDeviceClass(program, program.machines.symbols[object.type->name]);
  for (const DeviceSettings& entry : settings_) {
    if (!entry.className.empty() && matchesPattern(name, entry.name))
      type = findDeviceClass(program, entry.className);
  }
  if (type == nullptr) return;
  Device& device = add(*type, name, &object);
  object.proxy = &device;
  // One that is created later goes through its start alone.
  if (round_) device.run(Method::Load, [&device] { device.run(Method::Init, [] {}); });
}

void Devices::release(fsm::Object& object) {
  auto* device = static_cast<Device*>(std::exchange(object.proxy, nullptr));
  if (device == nullptr) return;
  device->detach();
  device->stop();
  device->run(Method::Close, [] {});
}

Device* Devices::find(std::string_view name) {
  if (const auto found = configured_.find(toUpper(name)); found != configured_.end())
    return found->second;
  try {
    return static_cast<Device*>(machine_.engine().population().named(name).proxy);
  } catch (const ScriptError&) {
    return nullptr;
  }
}

void Devices::beginRound(Method method, std::size_t size) {
  round_ = method;
  roundSize_ = size;
  next_ = 0;
}

void Devices::load() {
  for (const DeviceSettings& entry : settings_) {
    const bool makesInstance = !entry.className.empty() &&
                               entry.name.find('*') == std::string::npos &&
                               find(entry.name) == nullptr;
    if (makesInstance)
      configured_[toUpper(entry.name)] =
          &add(*findDeviceClass(machine_.program(), entry.className), entry.name, nullptr);
  }
  beginRound(Method::Load, devices_.size());
}

void Devices::init() { beginRound(Method::Init, roundSize_); }

void Devices::close() { beginRound(Method::Close, devices_.size()); }

bool Devices::launch() {
  constexpr std::size_t batch = 32;
  const std::size_t first = next_;
  while (next_ < roundSize_ && next_ - first < batch && machine_.scheduler().readyCount() < batch) {
    ++running_;
    devices_[next_++].run(*round_, [this] { --running_; });
  }
  return next_ > first;
}

void Devices::stop() {
  roundSize_ = next_;
  for (Device& device : devices_) device.stop();
}

void Devices::markRoots() const {
  for (const Device& device : devices_) Heap::mark(std::array{device.self()});
}

}  // namespace tactus
