#include "drivers/serial/port.hpp"

// The kernel's own termios, because the C library's knows only some baud rates.
#include <asm/termbits.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <map>

namespace tactus::drivers {
namespace {

tcflag_t speedFlag(std::size_t baud) {
  const std::map<std::size_t, tcflag_t> usual = {
      {300, B300},       {600, B600},       {1200, B1200},    {2400, B2400},   {4800, B4800},
      {9600, B9600},     {19200, B19200},   {38400, B38400},  {57600, B57600}, {115200, B115200},
      {230400, B230400}, {460800, B460800}, {921600, B921600}};
  return usual.contains(baud) ? usual.at(baud) : BOTHER;
}

bool configure(int descriptor, const SerialPort& port) {
  termios2 mode{};
  if (ioctl(descriptor, TCGETS2, &mode) != 0) return false;
  constexpr std::array<tcflag_t, 4> sizes = {CS5, CS6, CS7, CS8};
  mode.c_iflag = port.flow == SerialPort::Flow::Software ? IXON | IXOFF : 0;
  mode.c_oflag = mode.c_lflag = 0;
  mode.c_cflag = CREAD | CLOCAL | sizes.at(port.dataBits - 5) | speedFlag(port.baud);
  if (port.parity != SerialPort::Parity::None) {
    mode.c_cflag |= PARENB | (port.parity == SerialPort::Parity::Odd ? PARODD : 0);
    // A damaged byte then reads as NUL, and can't pass for another digit.
    mode.c_iflag |= INPCK;
  }
  if (port.stopBits == 2) mode.c_cflag |= CSTOPB;
  if (port.flow == SerialPort::Flow::Hardware) mode.c_cflag |= CRTSCTS;
  mode.c_ispeed = mode.c_ospeed = static_cast<speed_t>(port.baud);
  mode.c_cc[VMIN] = 1;
  mode.c_cc[VTIME] = 0;
  return ioctl(descriptor, TCSETS2, &mode) == 0;
}

// Programs claim a port with flock() or with TIOCEXCL. The second doesn't keep root out by itself.
bool claim(int descriptor) {
  int isExclusive = 0;
  if (ioctl(descriptor, TIOCGEXCL, &isExclusive) == 0 && isExclusive != 0) {
    errno = EBUSY;
    return false;
  }
  return flock(descriptor, LOCK_EX | LOCK_NB) == 0;
}

}  // namespace

int SerialPort::open() const {
  const int descriptor = ::open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  if (descriptor >= 0 && claim(descriptor) && configure(descriptor, *this)) {
    discardInput(descriptor);
    return descriptor;
  }
  const int error = errno;
  if (descriptor >= 0) ::close(descriptor);
  if (error == EWOULDBLOCK || error == EBUSY)
    throw std::runtime_error("another program is using it");
  if (error == ENOTTY) throw std::runtime_error("it is no serial port");
  throw std::runtime_error(error == EACCES ? "Permission denied; are you in the group dialout?"
                                           : std::strerror(error));
}

void discardInput(int descriptor) { ioctl(descriptor, TCFLSH, TCIFLUSH); }

std::size_t unsentBytes(int descriptor) {
  int bytes = 0;
  return ioctl(descriptor, TIOCOUTQ, &bytes) == 0 ? static_cast<std::size_t>(bytes) : 0;
}

}  // namespace tactus::drivers
