// What passes between the console and the module that holds the HTTP library and the page's files.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>

namespace tactus::tools::http {

using Fields = std::map<std::string, std::string, std::less<>>;

inline std::string fieldOf(const Fields& fields, std::string_view name) {
  const auto found = fields.find(name);
  return found == fields.end() ? "" : found->second;
}

struct Request {
  std::string method;
  std::string path;
  std::string peer;
  Fields parameters;
  Fields headers;  // their names in lower case
  std::string body;
};

// Says whether the client is still there.
using Write = std::function<bool(std::string_view)>;

struct Response {
  int status = 200;
  std::string type = "application/json";
  std::string body;
  // In place of the body. It runs on the connection's thread, and says whether it was complete.
  std::function<bool(const Write&)> stream;
};

inline constexpr std::size_t mostThreads = 128;
inline constexpr std::size_t largestBody = 65536;

struct Settings {
  std::string address;
  std::uint16_t port = 0;
  // Gives the reason for refusing a request, before its body is read, or nothing.
  std::function<std::string(const Request&)> screen;
  // For all but the page's files. Both are called on many threads.
  std::function<Response(const Request&)> handle;
};

class HttpServer {
 public:
  // Waits for the handlers.
  virtual ~HttpServer() = default;
  [[nodiscard]] virtual std::uint16_t port() const = 0;
};

// Leaves `server` empty if it can't listen there.
extern "C" [[gnu::visibility("default")]] void tactusListen(const Settings& settings,
                                                            std::unique_ptr<HttpServer>& server);

}  // namespace tactus::tools::http
