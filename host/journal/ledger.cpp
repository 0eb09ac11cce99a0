#include "host/journal/ledger.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstring>
#include <fstream>
#include <random>

#include "base/diagnostics/diagnostic.hpp"

namespace tactus::host {
namespace {

constexpr std::array<char, 24> format = {"tactus deliveries 1\n"};
static_assert(sizeof(Ledger::Page) == 16384);

std::array<char, 40> bootId() {
  std::array<char, 40> id{};
  std::ifstream("/proc/sys/kernel/random/boot_id").read(id.data(), id.size());
  return id;
}

}  // namespace

Ledger::Ledger(const std::string& path)
    : descriptor_(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666)) {
  const auto fail = [&](const std::string& message) {
    if (descriptor_ >= 0) close(descriptor_);
    throw InputError({}, message);
  };
  if (descriptor_ < 0) fail(fmt::format("can't open {}: {}", path, std::strerror(errno)));
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0)
    fail(fmt::format("another process is using {}", path));
  const bool hadSize = lseek(descriptor_, 0, SEEK_END) == sizeof(Page);
  // With its blocks in place, a full disk can't turn a store into SIGBUS.
  const int error = posix_fallocate(descriptor_, 0, sizeof(Page));
  void* mapped =
      error != 0 ? MAP_FAILED
                 : mmap(nullptr, sizeof(Page), PROT_READ | PROT_WRITE, MAP_SHARED, descriptor_, 0);
  if (mapped == MAP_FAILED)
    fail(fmt::format("can't write {}: {}", path, std::strerror(error != 0 ? error : errno)));
  page_ = static_cast<Page*>(mapped);
  wasSound_ = hadSize && page_->format == format;
  // What was cut short has just been filled with zeros, and must not pass as whole next time.
  if (!hadSize) page_->format = {};
}

Ledger::~Ledger() {
  munmap(page_, sizeof(Page));
  close(descriptor_);
}

bool Ledger::isFromThisBoot() const { return page_->boot == bootId(); }

void Ledger::noteBoot() { page_->boot = bootId(); }

void Ledger::beginRun() {
  std::random_device random;
  *page_ = {.boot = bootId(), .run = (std::uint64_t{random()} << 32) | random()};
  page_->format = format;
}

}  // namespace tactus::host
