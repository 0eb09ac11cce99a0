#include "vm/devices/devices.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text/strings.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/bytecode/names.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/machines.hpp"
#include "vm/tasks/core.hpp"

namespace tactus::vm {

using Method = DeviceClass::Method;

const DeviceClass* findDeviceClass(const Program& program, std::string_view className) {
  for (const DeviceClass& type : program.deviceClasses) {
    if (matchesPattern(className, type.name)) return &type;
  }
  return nullptr;
}

std::string describeMissingClass(std::string_view device, std::string_view className) {
  return fmt::format(
      "the script defines no DEVICE {}, which the configuration gives as the class of {}",
      quote(className), device);
}

Device& Devices::add(const DeviceClass& type, const std::string& name) {
  Device& device = devices_.emplace_back(core_, type, name);
  for (const DeviceSettings& entry : settings_) {
    if (matchesPattern(name, entry.name)) entry.apply(core_.heap(), device.self().map());
  }
  return device;
}

void Devices::adopt(fsm::Object& object) {
  const Program& program = core_.program();
  const std::string name = fsm::engineOf(core_).population().nameOf(object);
  const DeviceClass* type = findDeviceClass(program, program.machines().symbols[object.type->name]);
  for (const DeviceSettings& entry : settings_) {
    if (!entry.className.empty() && matchesPattern(name, entry.name))
      type = findDeviceClass(program, entry.className);
  }
  if (type == nullptr) return;
  Device& device = add(*type, name);
  device.attach(object);
  // One that is created later goes through its start alone.
  if (round_) device.run(Method::Load, false);
}

void Devices::release(fsm::Object& object) {
  auto* device = static_cast<Device*>(std::exchange(object.proxy, nullptr));
  if (device != nullptr) retire(*device);
}

void Devices::retire(Device& device) {
  device.detach();
  device.stop();
  device.run(Method::Close, false);
}

void Devices::findObjects() {
  for (Device& device : devices_) {
    if (!device.findObject()) retire(device);
  }
}

// A device whose class has been deleted goes on with the methods that it had.
void Devices::adoptClasses() {
  const auto& classes = core_.program().deviceClasses;
  for (Device& device : devices_) {
    const auto same = std::find_if(classes.begin(), classes.end(), [&device](const auto& type) {
      return type.name == device.type().name;
    });
    if (same != classes.end()) device.setType(*same);
  }
  std::vector<std::string> names;
  names.reserve(classes.size());
  for (const DeviceClass& type : classes) names.push_back(type.name);
  if (!round_ || std::exchange(classNames_, names) == names) return;
  for (fsm::Object& object : fsm::engineOf(core_).population().objects()) {
    if (object.exists && object.type->associated && !object.isMirror && !object.isRemote &&
        object.proxy == nullptr)
      adopt(object);
  }
  addConfigured();
}

Device* Devices::find(std::string_view name) {
  if (const auto found = configured_.find(toUpper(name)); found != configured_.end())
    return found->second;
  try {
    return static_cast<Device*>(fsm::engineOf(core_).population().named(name).proxy);
  } catch (const ScriptError&) {
    return nullptr;
  }
}

void Devices::beginRound(Method method, std::size_t size) {
  round_ = method;
  roundSize_ = size;
  next_ = 0;
}

const DeviceSettings* Devices::withoutClass(std::string_view name) const {
  for (const DeviceSettings& entry : settings_) {
    if (!entry.className.empty() && equalIgnoringCase(entry.name, name) &&
        findDeviceClass(core_.program(), entry.className) == nullptr)
      return &entry;
  }
  return nullptr;
}

// A configuration may serve several scripts, so an entry whose class this one lacks is left out.
void Devices::addConfigured() {
  for (const DeviceSettings& entry : settings_) {
    if (entry.className.empty() || entry.name.find('*') != std::string::npos) continue;
    const DeviceClass* type = findDeviceClass(core_.program(), entry.className);
    if (type == nullptr || find(entry.name) != nullptr) continue;
    Device& device = add(*type, entry.name);
    configured_[toUpper(entry.name)] = &device;
    if (round_) device.run(Method::Load, false);
  }
}

void Devices::load() {
  addConfigured();
  beginRound(Method::Load, devices_.size());
}

void Devices::init() { beginRound(Method::Init, roundSize_); }

void Devices::close() { beginRound(Method::Close, devices_.size()); }

bool Devices::launch() {
  constexpr std::size_t batch = 32;
  const std::size_t first = next_;
  while (next_ < roundSize_ && next_ - first < batch && core_.scheduler().readyCount() < batch) {
    ++running_;
    devices_[next_++].run(*round_, true);
  }
  return next_ > first;
}

void Devices::stop() {
  roundSize_ = next_;
  for (Device& device : devices_) device.stop();
}

bool Devices::any(bool (Device::*holds)() const) {
  for (std::size_t count = 0; count < devices_.size(); ++count, ++lastFound_) {
    lastFound_ %= devices_.size();
    if ((devices_[lastFound_].*holds)()) return true;
  }
  return false;
}

bool Devices::withdraw(const Withdrawal& order) {
  bool tookAny = false;
  for (Device& device : devices_) tookAny = device.withdraw(order) || tookAny;
  return tookAny;
}

Nanoseconds Devices::answersDue(Nanoseconds lastProgress) {
  Nanoseconds due = 0;
  for (Device& device : devices_) due = std::max(due, device.answerDue(lastProgress));
  return due;
}

bool Devices::cutWork(const std::string& why) {
  bool cutAny = false;
  for (Device& device : devices_) cutAny = device.cutWork(why) || cutAny;
  return cutAny;
}

void Devices::markRoots() const {
  for (const Device& device : devices_) device.markRoots();
}

void Devices::archive(Archive& archive) {
  archive(round_, roundSize_, next_, running_, requests_);
  const std::size_t count = archive.count(devices_.size());
  for (std::size_t index = 0; index < count; ++index) {
    DeviceClass type = archive.isReading() ? DeviceClass() : devices_[index].type();
    std::string name = archive.isReading() ? "" : devices_[index].name();
    const auto configured = configured_.find(toUpper(name));
    bool isConfigured = configured != configured_.end() && configured->second == &devices_[index];
    archive(type, name, isConfigured);
    if (archive.isReading()) devices_.emplace_back(core_, type, name);
    if (isConfigured) configured_[toUpper(name)] = &devices_[index];
    devices_[index].archive(archive);
  }
}

}  // namespace tactus::vm
