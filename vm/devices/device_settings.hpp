// What the configuration says about devices.
#pragma once

#include <functional>
#include <string>

#include "base/diagnostics/diagnostic.hpp"

namespace tactus::vm {

class Heap;
class Map;

// An entry of the configuration. With a class it makes an instance. Otherwise, or if an associated
// object has its name, it gives settings to the instances that its name matches.
struct DeviceSettings {
  std::string name;
  std::string className;
  Place place;
  std::function<void(Heap&, Map& self)> apply;
};

}  // namespace tactus::vm
