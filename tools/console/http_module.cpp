// The console's server, on cpp-httplib.
#include <httplib.h>

#include <thread>

#include "base/text/strings.hpp"
#include "tools/console/http.hpp"

namespace tactus::tools::http {

// Made by the build, from tools/console/page/.
std::string_view pageFile(std::string_view name);

namespace {

Request translated(const httplib::Request& given) {
  Request request{
      given.method, given.path, given.remote_addr, {given.params.begin(), given.params.end()},
      {},           given.body};
  for (const auto& [name, value] : given.headers) {
    std::string lower = name;
    for (char& c : lower) c = toLower(c);
    request.headers[lower] = value;
  }
  return request;
}

const char* typeOf(std::string_view name) {
  if (name.ends_with(".js")) return "text/javascript; charset=utf-8";
  return name.ends_with(".css") ? "text/css; charset=utf-8" : "text/html; charset=utf-8";
}

class HttplibServer final : public HttpServer {
 public:
  explicit HttplibServer(Settings settings) : settings_(std::move(settings)) {
    server_.new_task_queue = [] { return new httplib::ThreadPool(mostThreads); };
    // The library's own choice, SO_REUSEPORT, would let two experiments share a port.
    server_.set_socket_options([](socket_t socket) {
      const int on = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    });
    server_.set_tcp_nodelay(true)
        .set_keep_alive_max_count(1)
        .set_keep_alive_timeout(1)
        .set_read_timeout(2);
    server_.set_default_headers({{"Cache-Control", "no-store"},
                                 {"X-Content-Type-Options", "nosniff"},
                                 {"Content-Security-Policy",
                                  "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src "
                                  "'self' data:; frame-ancestors 'none'"}});
    server_.set_pre_routing_handler(
        [this](const httplib::Request& request, httplib::Response& response) {
          return admits(request, response) ? httplib::Server::HandlerResponse::Unhandled
                                           : httplib::Server::HandlerResponse::Handled;
        });
    const auto respond = [this](const httplib::Request& request, httplib::Response& response) {
      serve(request, response);
    };
    server_.Get("/.{0,200}", respond).Post("/.{0,200}", respond);

    port_ = settings_.port == 0
                ? server_.bind_to_any_port(settings_.address)
                : (server_.bind_to_port(settings_.address, settings_.port) ? settings_.port : -1);
    if (port_ < 0) return;
    thread_ = std::thread([this] { server_.listen_after_bind(); });
    // Until then, stop() would do nothing.
    while (!server_.is_running()) std::this_thread::yield();
  }

  ~HttplibServer() override {
    server_.stop();
    if (thread_.joinable()) thread_.join();
  }
  HttplibServer(const HttplibServer&) = delete;
  HttplibServer& operator=(const HttplibServer&) = delete;

  [[nodiscard]] std::uint16_t port() const override {
    return static_cast<std::uint16_t>(std::max(port_, 0));
  }

 private:
  // The library limits neither a chunked nor a compressed body.
  [[nodiscard]] bool admits(const httplib::Request& request, httplib::Response& response) const {
    const std::string length = request.get_header_value("Content-Length");
    const bool isBounded = !request.has_header("Transfer-Encoding") &&
                           !request.has_header("Content-Encoding") &&
                           (request.method == "GET" || !length.empty()) &&
                           std::strtoull(length.c_str(), nullptr, 10) <= largestBody;
    const std::string refusal = isBounded ? settings_.screen(translated(request))
                                          : "a body needs a Content-Length of at most 65536";
    if (refusal.empty()) return true;
    response.status = isBounded ? 403 : 413;
    response.set_content(refusal + '\n', "text/plain");
    return false;
  }

  void serve(const httplib::Request& request, httplib::Response& response) const {
    const std::string name = request.path == "/" ? "index.html" : request.path.substr(1);
    if (const std::string_view file = pageFile(name); !file.empty()) {
      response.set_content(file.data(), file.size(), typeOf(name));
      return;
    }
    Response made = settings_.handle(translated(request));
    response.status = made.status;
    if (!made.stream) {
      response.set_content(made.body, made.type);
      return;
    }
    response.set_chunked_content_provider(
        made.type, [stream = std::move(made.stream)](std::size_t, httplib::DataSink& sink) {
          const bool isComplete = stream([&sink](std::string_view bytes) {
            return bytes.empty() || sink.write(bytes.data(), bytes.size());
          });
          if (isComplete) sink.done();
          return isComplete;
        });
  }

  Settings settings_;
  httplib::Server server_;
  int port_ = -1;
  std::thread thread_;
};

}  // namespace

void tactusListen(const Settings& settings, std::unique_ptr<HttpServer>& server) {
  server = std::make_unique<HttplibServer>(settings);
  if (server->port() == 0) server.reset();
}

}  // namespace tactus::tools::http
