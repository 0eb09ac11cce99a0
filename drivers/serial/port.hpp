// Opening a serial line.
#pragma once

#include "drivers/driver.hpp"

namespace tactus::drivers {

struct SerialPort {
  enum class Parity : std::uint8_t { None, Even, Odd };
  enum class Flow : std::uint8_t { None, Hardware, Software };

  static SerialPort from(std::string path, driver::Settings& settings, std::size_t usualBaud) {
    return {std::move(path),
            settings.whole("baud", 50, 12'000'000).value_or(usualBaud),
            settings.whole("dataBits", 5, 8).value_or(8),
            static_cast<Parity>(settings.choice("parity", {"none", "even", "odd"}).value_or(0)),
            settings.whole("stopBits", 1, 2).value_or(1),
            static_cast<Flow>(settings.choice("flow", {"none", "rtscts", "xonxoff"}).value_or(0))};
  }

  // Gives a raw, non-blocking descriptor that is locked against others. Throws std::runtime_error.
  [[nodiscard]] int open() const;

  std::string path;
  std::size_t baud;
  std::size_t dataBits;
  Parity parity;
  std::size_t stopBits;
  Flow flow;
};

// These take the descriptor of an open serial port.
void discardInput(int descriptor);
std::size_t unsentBytes(int descriptor);

}  // namespace tactus::drivers
