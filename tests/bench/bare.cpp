// What the kernel alone can do, to compare with.
//   bare serve        prints a port, and answers each line there at once
//   bare ask PORT N   prints the mean time of N round trips, in seconds
//   bare tick N       prints how late each of N absolute 20 ms deadlines was met
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <string_view>

namespace {

constexpr long second = 1'000'000'000;

long now() {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (time.tv_sec * second) + time.tv_nsec;
}

sockaddr_in loopback(int port) {
  return {AF_INET, htons(static_cast<in_port_t>(port)), {htonl(INADDR_LOOPBACK)}, {}};
}

int withoutDelay(int socket) {
  const int on = 1;
  setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  return socket;
}

bool say(int socket, std::string_view line) { return write(socket, line.data(), line.size()) > 0; }

bool hear(int socket) {
  std::array<char, 256> line{};
  return read(socket, line.data(), line.size()) > 0;
}

int serve() {
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  sockaddr_in address = loopback(0);
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  if (bind(listener, generic, size) != 0 || listen(listener, 1) != 0) return 1;
  getsockname(listener, generic, &size);
  std::printf("%d\n", ntohs(address.sin_port));
  while (std::fflush(stdout) == 0) {
    const int client = withoutDelay(accept(listener, nullptr, nullptr));
    while (hear(client) && say(client, "+1.50000E+03\n")) {
    }
    close(client);
  }
  return 1;
}

int ask(int port, int count) {
  const int server = withoutDelay(socket(AF_INET, SOCK_STREAM, 0));
  const sockaddr_in address = loopback(port);
  if (connect(server, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) return 1;
  const long start = now();
  for (int trip = 0; trip < count; ++trip) {
    if (!say(server, "MEASURE:VOLTAGE?\n") || !hear(server)) return 1;
  }
  std::printf("%g\n", static_cast<double>(now() - start) / second / count);
  return 0;
}

int tick(int count) {
  for (long deadline = now(); count > 0; --count) {
    deadline += second / 50;
    const timespec time{deadline / second, deadline % second};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, nullptr);
    std::printf("%g\n", static_cast<double>(now() - deadline) / second);
  }
  return 0;
}

}  // namespace

int main(int count, char** words) {
  const std::string_view mode = count > 1 ? words[1] : "";
  if (mode == "ask" && count == 4) return ask(std::atoi(words[2]), std::atoi(words[3]));
  if (mode == "tick" && count == 3) return tick(std::atoi(words[2]));
  return mode == "serve" ? serve() : 2;
}
