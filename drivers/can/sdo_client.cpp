#include "drivers/can/sdo_client.hpp"

#include <fmt/core.h>

namespace tactus::drivers::can {
namespace {

using driver::Failure;

// Every node has these two.
constexpr unsigned deviceType = 0x1000;
constexpr unsigned errorRegister = 0x1001;

}  // namespace

// An answer names only its object, so one that is overdue would pass for that of the next transfer
// of the same object. But a node answers in order: once it has answered for another object, nothing
// older can come.
Upload SdoClient::transfer(const Sdo& sdo, Clock::time_point deadline) {
  std::optional<Frame> answer;
  if (!overdue_[sdo.node].contains({sdo.index, sdo.subindex}) ||
      ask({sdo.node, sdo.index == deviceType ? errorRegister : deviceType}, deadline)) {
    answer = ask(sdo, deadline);
  } else if (!sdo.written.empty()) {
    // It can't be confirmed, but it may be the write that makes things safe.
    bus_.send(sdo.request());
  }
  if (!answer)
    throw Failure(Failure::Kind::Timeout, fmt::format("timeout: the node {} is silent", sdo.node));
  if (sdo.isSegmented(*answer)) abort(sdo, Sdo::generalError);
  return sdo.result(*answer);
}

std::optional<Frame> SdoClient::ask(const Sdo& sdo, Clock::time_point deadline) {
  bus_.send(sdo.request());
  overdue_[sdo.node].emplace(sdo.index, sdo.subindex);
  return afterSending([&]() -> std::optional<Frame> {
    for (bool isLast = false; !isLast; static_cast<void>(bus_.wire().awaitInput(deadline))) {
      isLast = Clock::now() >= deadline;
      if (auto answer = listen(&sdo); answer) {
        overdue_.erase(sdo.node);
        return answer;
      }
    }
    abort(sdo, Sdo::timedOut);
    return std::nullopt;
  });
}

void SdoClient::abort(const Sdo& sdo, std::uint32_t code) try {
  afterSending([&] {
    bus_.send(sdo.abortion(code));
    listen();
  });
} catch (const Failure& failure) {
  // That would say of the transfer what is true only of its abortion.
  if (failure.kind != Failure::Kind::Refused) throw;
}

std::optional<Frame> SdoClient::listen(const Sdo* awaited) {
  std::deque<Frame> frames;
  bus_.receive(frames);
  std::optional<Frame> answer;
  for (const Frame& frame : frames) {
    if (!answer && awaited != nullptr && awaited->isAnsweredBy(frame)) answer = frame;
    onFrame_(frame);
  }
  return answer;
}

}  // namespace tactus::drivers::can
