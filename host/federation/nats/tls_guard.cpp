// Makes libnats's use of OpenSSL safe for its threads.
#include <dlfcn.h>

#include <cstdint>
#include <mutex>

namespace {

// A thread of libnats may still be freeing a connection while the process exits.
[[gnu::constructor]] void keepOpenSslUntilTheEnd() {
  constexpr std::uint64_t noCleanupAtExit = 0x80000;
  if (void* initialise = dlsym(RTLD_NEXT, "OPENSSL_init_crypto"))
    reinterpret_cast<int (*)(std::uint64_t, const void*)>(initialise)(noCleanupAtExit, nullptr);
}

std::mutex usingTls;

template <typename... Arguments>
int callAlone(void* function, Arguments... arguments) {
  const std::lock_guard lock(usingTls);
  return reinterpret_cast<int (*)(Arguments...)>(function)(arguments...);
}

}  // namespace

// Before 3.11, libnats reads and writes one connection from two threads, which OpenSSL forbids:
// when the link breaks, the reader puts an alert into the buffer that the writer is using. The
// loader finds these functions before OpenSSL's, since it searches a module before its libraries.
// None of them blocks, because a write deadline makes libnats keep its socket non-blocking.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" [[gnu::visibility("default")]] int SSL_read(void* link, void* bytes, int size) {
  static void* const original = dlsym(RTLD_NEXT, "SSL_read");
  return callAlone(original, link, bytes, size);
}

extern "C" [[gnu::visibility("default")]] int SSL_write(void* link, const void* bytes, int size) {
  static void* const original = dlsym(RTLD_NEXT, "SSL_write");
  return callAlone(original, link, bytes, size);
}

extern "C" [[gnu::visibility("default")]] int SSL_get_error(const void* link, int result) {
  static void* const original = dlsym(RTLD_NEXT, "SSL_get_error");
  return callAlone(original, link, result);
}
// NOLINTEND(readability-identifier-naming)
