#include "drivers/vxi11/core_channel.hpp"

#include <lxi.h>
#include <netdb.h>
#include <unistd.h>

#include <cerrno>
#include <memory>
#include <mutex>
#include <system_error>
#include <utility>

#include "drivers/driver.hpp"

namespace tactus::driver {
namespace {

using std::chrono::milliseconds;

constexpr rpcprog_t coreProgram = 0x0607AF;
constexpr rpcvers_t coreVersion = 1;
constexpr milliseconds patience(2000);

struct Destroy {
  void operator()(CLIENT* client) const { clnt_destroy(client); }
};
using Client = std::unique_ptr<CLIENT, Destroy>;

// liblxi asks for its client on a thread of its own.
std::mutex handing;
Client handed;

[[noreturn]] void fail(const std::string& why) { throw Failure(Failure::Kind::NotSent, why); }

timeval asTimeval(milliseconds time) { return {time.count() / 1000, time.count() % 1000 * 1000}; }

void limitCalls(CLIENT* client, milliseconds time) {
  timeval limit = asTimeval(time);
  int descriptor = -1;
  clnt_control(client, CLSET_TIMEOUT, &limit);
  clnt_control(client, CLGET_FD, &descriptor);
  setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
}

// The port mapper's version 2, which is what instruments have, knows only IPv4.
sockaddr_in resolve(const std::string& host) {
  const addrinfo wanted{.ai_family = AF_INET, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), nullptr, &wanted, &found); error != 0)
    fail(gai_strerror(error));
  const sockaddr_in address = *reinterpret_cast<const sockaddr_in*>(found->ai_addr);
  freeaddrinfo(found);
  return address;
}

Client connectTo(sockaddr_in address, std::uint16_t port, rpcprog_t program, rpcvers_t version) {
  address.sin_port = htons(port);
  const int descriptor = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  // This limits connect() too.
  const timeval limit = asTimeval(patience);
  const netbuf peer{sizeof address, sizeof address, &address};
  Client client;
  if (descriptor >= 0 &&
      setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit) == 0 &&
      connect(descriptor, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0)
    client.reset(clnt_vc_create(descriptor, &peer, program, version, 0, 0));
  if (!client) {
    const int error = errno == EINPROGRESS ? ETIMEDOUT : errno;
    close(descriptor);
    fail("no VXI-11 instrument answers there: " + std::generic_category().message(error));
  }
  clnt_control(client.get(), CLSET_FD_CLOSE, nullptr);
  limitCalls(client.get(), patience);
  return client;
}

std::uint16_t corePort(const sockaddr_in& address) {
  const Client mapper = connectTo(address, PMAPPORT, PMAPPROG, PMAPVERS);
  pmap wanted{coreProgram, coreVersion, IPPROTO_TCP, 0};
  u_short port = 0;
  if (clnt_call(mapper.get(), PMAPPROC_GETPORT, reinterpret_cast<xdrproc_t>(xdr_pmap), &wanted,
                reinterpret_cast<xdrproc_t>(xdr_u_short), &port,
                asTimeval(patience)) != RPC_SUCCESS)
    fail("its port mapper doesn't answer");
  if (port == 0) fail("that host offers no VXI-11");
  return port;
}

}  // namespace

CoreChannel::CoreChannel(const std::string& host, const std::string& device) {
  const sockaddr_in address = resolve(host);
  Client client = connectTo(address, corePort(address), coreProgram, coreVersion);
  const std::lock_guard lock(handing);
  client_ = client.get();
  handed = std::move(client);
  // The client's own limit must end a call first.
  link_ = lxi_connect(host.c_str(), 0, device.c_str(), 5 * patience.count(), VXI11);
  if (std::exchange(handed, nullptr)) client_ = nullptr;
  if (link_ < 0) fail("the instrument doesn't open a VXI-11 link");
}

CoreChannel::~CoreChannel() {
  // Other instruments can't get a link meanwhile, and hanging up ends this one too.
  if (client_ != nullptr) limitCalls(client_, patience / 4);
  lxi_disconnect(link_);
}

void CoreChannel::expectWithin(milliseconds timeout) {
  if (client_ != nullptr) limitCalls(client_, timeout + patience);
}

}  // namespace tactus::driver

// liblxi calls this one, because of how drivers/plugins.cpp loads the module.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" [[gnu::visibility("default")]] CLIENT* clnt_create(const char* /*host*/,
                                                              rpcprog_t /*program*/,
                                                              rpcvers_t /*version*/,
                                                              const char* /*network*/) {
  return tactus::driver::handed.release();
}
