#include "drivers/vxi11/rpc_client.hpp"

#include <netdb.h>
#include <poll.h>
#include <rpc/rpc.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "drivers/driver.hpp"

namespace tactus::drivers::vxi11 {
namespace {

constexpr Milliseconds connectPatience(2000);
// A garbled length must not take all memory.
constexpr std::uint32_t mostBytes = (1U << 30) + 1;

[[noreturn]] void fail(const std::string& why) {
  throw driver::Failure(driver::Failure::Kind::NotSent, why);
}

timeval asTimeval(Milliseconds time) { return {time.count() / 1000, time.count() % 1000 * 1000}; }

// This limits connect() too.
bool limitSending(int descriptor, Milliseconds time) {
  const timeval limit = asTimeval(time);
  return setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit) == 0;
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

// Both encodes and decodes, as each of XDR's functions does.
bool_t transfer(XDR* stream, RpcValues* values) {
  for (std::uint32_t& word : values->words) {
    if (xdr_u_int(stream, &word) == 0) return 0;
  }
  if (!values->bytes) return 1;
  auto size = static_cast<std::uint32_t>(values->bytes->size());
  if (xdr_u_int(stream, &size) == 0 || size > mostBytes) return 0;
  values->bytes->resize(size);
  return xdr_opaque(stream, values->bytes->data(), size);
}

}  // namespace

// libtirpc's clnt_create() can wait for minutes, and that of 1.3.3 frees memory twice when an
// instrument has gone. So this makes the socket itself.
class RpcClient::Connection {
 public:
  Connection(sockaddr_in address, std::uint16_t port, rpcprog_t program, rpcvers_t version)
      : descriptor_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
    address.sin_port = htons(port);
    const netbuf peer{sizeof address, sizeof address, &address};
    if (descriptor_ >= 0 && limitSending(descriptor_, connectPatience) &&
        connect(descriptor_, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0)
      client_ = clnt_vc_create(descriptor_, &peer, program, version, 0, 0);
    if (client_ != nullptr) return;
    const int error = errno == EINPROGRESS ? ETIMEDOUT : errno;
    close(descriptor_);
    fail("no VXI-11 instrument answers there: " + std::generic_category().message(error));
  }
  ~Connection() {
    clnt_destroy(client_);
    close(descriptor_);
  }
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  std::optional<RpcValues> call(std::uint32_t procedure, RpcValues arguments, RpcValues results,
                                Milliseconds patience) {
    const auto both = reinterpret_cast<xdrproc_t>(transfer);
    limitSending(descriptor_, patience);
    if (clnt_call(client_, procedure, both, &arguments, both, &results, asTimeval(patience)) ==
        RPC_SUCCESS)
      return results;
    // The rest of this call's results may still come.
    hangUp();
    return std::nullopt;
  }

  [[nodiscard]] bool isBroken() const {
    pollfd state{descriptor_, POLLRDHUP, 0};
    return poll(&state, 1, 0) > 0;
  }
  void hangUp() const { shutdown(descriptor_, SHUT_RDWR); }

 private:
  int descriptor_;
  CLIENT* client_ = nullptr;
};

RpcClient::RpcClient(const std::string& host, std::uint32_t program, std::uint32_t version) {
  const sockaddr_in address = resolve(host);
  const auto port = Connection(address, PMAPPORT, PMAPPROG, PMAPVERS)
                        .call(PMAPPROC_GETPORT, {{program, version, IPPROTO_TCP, 0}},
                              {std::vector<std::uint32_t>(1)}, connectPatience);
  if (!port) fail("its port mapper doesn't answer");
  if (port->words[0] == 0) fail("that host offers no VXI-11");
  connection_ = std::make_unique<Connection>(address, static_cast<std::uint16_t>(port->words[0]),
                                             program, version);
}

RpcClient::~RpcClient() = default;

std::optional<RpcValues> RpcClient::call(std::uint32_t procedure, RpcValues arguments,
                                         RpcValues results, Milliseconds patience) {
  return connection_->call(procedure, std::move(arguments), std::move(results), patience);
}

bool RpcClient::isBroken() const { return connection_->isBroken(); }

void RpcClient::hangUp() const { connection_->hangUp(); }

}  // namespace tactus::drivers::vxi11
