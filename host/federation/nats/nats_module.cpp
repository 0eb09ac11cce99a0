#include <nats/nats.h>

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <set>
#include <stdexcept>
#include <thread>
#include <utility>

#include "host/federation/nats/nats_client.hpp"

namespace tactus::host::nats {
namespace {

constexpr std::size_t mostWaitingBytes = std::size_t{64} << 20;
constexpr std::int64_t patienceMs = 1000;
constexpr std::int64_t retryMs = 100;
constexpr std::size_t usualPayload = std::size_t{1} << 20;

// The library's threads outlive a session, and so does this.
struct Listener {
  std::mutex mutex;
  NatsClient::Events events;
  std::set<std::string> refused;  // so that what is tried again and again is told once
  std::vector<std::string> untold;
  std::atomic<std::size_t> longestMessage = usualPayload;
};

Listener& listener() {
  static auto* const one = new Listener;
  return *one;
}

void tellLink(bool isUp, std::string where) {
  const std::lock_guard lock(listener().mutex);
  if (listener().events.link) listener().events.link(isUp, std::move(where));
}

void noteRefusal(const std::string& kind, const std::string& why) {
  const std::lock_guard lock(listener().mutex);
  if (listener().refused.insert(kind).second) listener().untold.push_back(why);
}

void noteTooLong(const std::string& subject, std::size_t size) {
  noteRefusal(subject, "a message of " + std::to_string(size) + " bytes for " + subject +
                           " is above its max_payload of " +
                           std::to_string(listener().longestMessage));
}

// Each request to JetStream may have a subject of its own for its reply.
void noteServerError(const std::string& text) {
  noteRefusal(text.substr(0, text.find("_INBOX.")), text);
}

void onMessage(natsConnection* /*link*/, natsSubscription* /*from*/, natsMsg* message,
               void* /*closure*/) {
  const std::lock_guard lock(listener().mutex);
  if (listener().events.message)
    listener().events.message(
        natsMsg_GetSubject(message),
        std::string(natsMsg_GetData(message), natsMsg_GetDataLength(message)));
  natsMsg_Destroy(message);
}

void onUp(natsConnection* link, void* /*closure*/) {
  if (const std::int64_t most = natsConnection_GetMaxPayload(link); most > 0)
    listener().longestMessage = most;
  std::string url(256, '\0');
  natsConnection_GetConnectedUrl(link, url.data(), url.size());
  url.resize(url.find('\0'));
  // It may hold a password.
  tellLink(true, url.substr(url.find('@') + 1));
}

void onDown(natsConnection* /*link*/, void* /*closure*/) {
  tellLink(false, "the connection is lost");
}

std::string explain(natsStatus status) {
  natsStatus last = NATS_OK;
  const char* detail = nats_GetLastError(&last);
  std::string text = detail != nullptr && last == status ? detail : "";
  // Without the place in the library's source.
  if (text.starts_with('(')) text.erase(0, text.find(')') + 1);
  text.erase(0, text.find_first_not_of(": "));
  return text.empty() ? natsStatus_GetText(status) : text;
}

// A message that a slow reader drops is no refusal: it leaves a gap, which is noticed and filled.
void onError(natsConnection* /*link*/, natsSubscription* /*from*/, natsStatus status,
             void* /*closure*/) {
  if (status == NATS_NOT_PERMITTED || status == NATS_CONNECTION_AUTH_FAILED)
    noteServerError(explain(status));
}

// The library calls onError() a moment later, and not at all for an error that ends the connection.
void noteLastError(natsConnection* link) {
  const char* text = nullptr;
  const natsStatus status = natsConnection_GetLastError(link, &text);
  if (status == NATS_NOT_PERMITTED || (status == NATS_ERR && natsConnection_IsClosed(link)))
    noteServerError(text);
}

void require(natsStatus status) {
  if (status != NATS_OK) throw std::runtime_error(explain(status));
}

struct Link {
  Link() = default;
  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;
  ~Link() {
    for (natsSubscription* subscription : subscriptions) natsSubscription_Destroy(subscription);
    kvStore_Destroy(store);
    jsCtx_Destroy(streams);
    natsConnection_Destroy(connection);
  }

  natsConnection* connection = nullptr;
  jsCtx* streams = nullptr;
  kvStore* store = nullptr;
  std::vector<natsSubscription*> subscriptions;
};

class LibraryClient final : public NatsClient {
 public:
  LibraryClient(const Access& access, const std::string& client, std::string bucket)
      : bucket_(std::move(bucket)), replicas_(access.replicas) {
    natsOptions* options = nullptr;
    require(natsOptions_Create(&options));
    options_.reset(options);
    std::vector<const char*> urls;
    urls.reserve(access.urls.size());
    for (const std::string& url : access.urls) urls.push_back(url.c_str());
    require(natsOptions_SetServers(options, urls.data(), static_cast<int>(urls.size())));
    natsOptions_SetName(options, client.c_str());
    natsOptions_SetTimeout(options, patienceMs);
    // tls_guard.cpp needs this too.
    natsOptions_SetWriteDeadline(options, patienceMs);
    natsOptions_SetMaxReconnect(options, -1);
    natsOptions_SetReconnectWait(options, retryMs);
    natsOptions_SetReconnectJitter(options, retryMs, retryMs);
    natsOptions_SetPingInterval(options, 400);
    natsOptions_SetMaxPingsOut(options, 2);
    natsOptions_SetSendAsap(options, true);
    natsOptions_SetNoEcho(options, true);
    natsOptions_SetDisconnectedCB(options, onDown, nullptr);
    natsOptions_SetReconnectedCB(options, onUp, nullptr);
    natsOptions_SetErrorHandler(options, onError, nullptr);
    // With one thread for all subjects, a reply can't overtake the news that was sent before it.
    natsOptions_UseGlobalMessageDelivery(options, true);
    addCredentials(access);
  }

  ~LibraryClient() override {
    finish();
    const std::lock_guard lock(listener().mutex);
    listener().events = {};
  }
  LibraryClient(const LibraryClient&) = delete;
  LibraryClient& operator=(const LibraryClient&) = delete;

  void connect() override {
    const natsStatus status = open();
    const bool isAbsent = status == NATS_NO_SERVER || status == NATS_TIMEOUT ||
                          status == NATS_IO_ERROR || status == NATS_SYS_ERROR ||
                          status == NATS_CONNECTION_CLOSED;
    if (isAbsent) tellLink(false, explain(status));
    if (!isAbsent) require(status);
    pump_ = std::thread([this] { pump(); });
  }

  bool isUp() override { return current() != nullptr; }

  void subscribe(std::string subject) override {
    const std::lock_guard lock(mutex_);
    subjects_.push_back(std::move(subject));
    hasWork_ = true;
    changed_.notify_all();
  }

  void publish(std::string subject, std::string bytes) override {
    const std::lock_guard lock(mutex_);
    if (waitingBytes_ > mostWaitingBytes) return;
    waitingBytes_ += bytes.size();
    waiting_.emplace_back(std::move(subject), std::move(bytes));
    hasWork_ = true;
    changed_.notify_all();
  }

  std::size_t longestMessage() override { return listener().longestMessage; }

  std::vector<std::string> takeRefusals() override {
    const std::lock_guard lock(listener().mutex);
    return std::exchange(listener().untold, {});
  }

  void finish() override {
    {
      const std::lock_guard lock(mutex_);
      isClosing_ = true;
    }
    changed_.notify_all();
    if (pump_.joinable()) pump_.join();
  }

  Entry get(const std::string& key) override {
    const std::shared_ptr<Link> link = withStore();
    kvEntry* found = nullptr;
    const natsStatus status = kvStore_Get(&found, link->store, key.c_str());
    if (status == NATS_NOT_FOUND) return {};
    check(status, *link);
    const auto* bytes = static_cast<const char*>(kvEntry_Value(found));
    Entry entry{{bytes, bytes + std::max(kvEntry_ValueLen(found), 0)}, kvEntry_Revision(found)};
    kvEntry_Destroy(found);
    return entry;
  }

  std::uint64_t put(const std::string& key, const std::string& value,
                    std::optional<std::uint64_t> expected) override {
    const std::shared_ptr<Link> link = withStore();
    std::uint64_t revision = 0;
    const auto size = static_cast<int>(value.size());
    const auto write = expected ? kvStore_Create : kvStore_Put;
    const natsStatus status =
        expected > 0
            ? kvStore_Update(&revision, link->store, key.c_str(), value.data(), size, *expected)
            : write(&revision, link->store, key.c_str(), value.data(), size);
    if (status == NATS_MAX_PAYLOAD) noteTooLong("the key " + key, value.size());
    check(status, *link);
    return revision;
  }

 private:
  void addCredentials(const Access& access) {
    natsOptions* options = options_.get();
    if (!access.user.empty())
      require(natsOptions_SetUserInfo(options, access.user.c_str(), access.password.c_str()));
    if (!access.token.empty()) require(natsOptions_SetToken(options, access.token.c_str()));
    if (!access.credentials.empty())
      require(
          natsOptions_SetUserCredentialsFromFiles(options, access.credentials.c_str(), nullptr));
    if (!access.authority.empty() || !access.certificate.empty() ||
        access.urls[0].starts_with("tls:"))
      require(natsOptions_SetSecure(options, true));
    if (!access.authority.empty())
      require(natsOptions_LoadCATrustedCertificates(options, access.authority.c_str()));
    if (!access.certificate.empty())
      require(natsOptions_LoadCertificatesChain(options, access.certificate.c_str(),
                                                access.key.c_str()));
  }

  natsStatus open() {
    auto link = std::make_shared<Link>();
    const natsStatus status = natsConnection_Connect(&link->connection, options_.get());
    if (status != NATS_OK) return status;
    {
      const std::lock_guard lock(mutex_);
      link_ = link;
    }
    onUp(link->connection, nullptr);
    return status;
  }

  // Null unless it is connected.
  std::shared_ptr<Link> current() {
    std::unique_lock lock(mutex_);
    const std::shared_ptr<Link> link = link_;
    lock.unlock();
    return link && natsConnection_Status(link->connection) == NATS_CONN_STATUS_CONNECTED ? link
                                                                                         : nullptr;
  }

  // The library's writes can block, so they have this thread.
  void pump() {
    std::unique_lock lock(mutex_);
    for (bool isLast = false; !isLast;) {
      changed_.wait_for(lock, std::chrono::milliseconds(2 * retryMs),
                        [this] { return hasWork_ || isClosing_; });
      hasWork_ = false;
      isLast = isClosing_;
      waitingBytes_ = 0;
      const auto messages = std::exchange(waiting_, {});
      const std::shared_ptr<Link> link = link_;
      const std::vector<std::string> subjects(
          subjects_.begin() + (link ? std::ssize(link->subscriptions) : 0), subjects_.end());
      lock.unlock();
      if (link && !natsConnection_IsClosed(link->connection)) {
        work(*link, subjects, messages, isLast);
      } else {
        if (link) noteLastError(link->connection);
        if (!isLast) reopen();
      }
      lock.lock();
    }
  }

  void reopen() {
    const natsStatus status = open();
    if (status == NATS_CONNECTION_AUTH_FAILED) noteServerError(explain(status));
    if (status != NATS_OK) std::this_thread::sleep_for(std::chrono::milliseconds(retryMs));
  }

  static void work(Link& link, const std::vector<std::string>& subjects,
                   const std::deque<std::pair<std::string, std::string>>& messages, bool isLast) {
    for (const std::string& subject : subjects) {
      natsSubscription* made = nullptr;
      if (natsConnection_Subscribe(&made, link.connection, subject.c_str(), onMessage, nullptr) !=
          NATS_OK)
        break;
      link.subscriptions.push_back(made);
    }
    const auto isUp = [&link] {
      return natsConnection_Status(link.connection) == NATS_CONN_STATUS_CONNECTED;
    };
    for (const auto& [subject, bytes] : messages) {
      // Any other failure is that of the connection, which onDown() reports.
      if (isUp() && natsConnection_Publish(link.connection, subject.c_str(), bytes.data(),
                                           static_cast<int>(bytes.size())) == NATS_MAX_PAYLOAD)
        noteTooLong(subject, bytes.size());
    }
    if (!isLast || !isUp()) return;
    natsConnection_FlushTimeout(link.connection, patienceMs);
    noteLastError(link.connection);
  }

  // A server that has restarted may have lost the bucket.
  static void check(natsStatus status, Link& link) {
    if (status == NATS_OK) return;
    const std::string why = explain(status);
    kvStore_Destroy(std::exchange(link.store, nullptr));
    throw std::runtime_error(why);
  }

  std::shared_ptr<Link> withStore() {
    std::shared_ptr<Link> link = current();
    if (!link) throw std::runtime_error("there is no connection");
    if (link->streams == nullptr) {
      jsOptions options;
      jsOptions_Init(&options);
      options.Wait = patienceMs;
      require(natsConnection_JetStream(&link->streams, link->connection, &options));
    }
    if (link->store != nullptr) return link;
    natsStatus status = js_KeyValue(&link->store, link->streams, bucket_.c_str());
    if (status == NATS_NOT_FOUND) {
      kvConfig config;
      kvConfig_Init(&config);
      config.Bucket = bucket_.c_str();
      config.Replicas = replicas_;
      status = js_CreateKeyValue(&link->store, link->streams, &config);
    }
    require(status);
    return link;
  }

  std::unique_ptr<natsOptions, void (*)(natsOptions*)> options_{nullptr, natsOptions_Destroy};
  std::string bucket_;
  int replicas_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::shared_ptr<Link> link_;
  std::vector<std::string> subjects_;
  std::deque<std::pair<std::string, std::string>> waiting_;
  std::size_t waitingBytes_ = 0;
  bool hasWork_ = false;
  bool isClosing_ = false;
  std::thread pump_;
};

}  // namespace

extern "C" [[gnu::visibility("default")]] MakeClient tactusNatsClient;

NatsClient* tactusNatsClient(const Access& access, const std::string& client,
                             const std::string& bucket, NatsClient::Events events) {
  auto made = std::make_unique<LibraryClient>(access, client, bucket);
  const std::lock_guard lock(listener().mutex);
  listener().events = std::move(events);
  return made.release();
}

}  // namespace tactus::host::nats
