#include "tools/console/console.hpp"

#include <fmt/core.h>

#include <atomic>

#include "base/system/installation.hpp"
#include "data/service/data_path.hpp"
#include "drivers/io/asio_reactor.hpp"
#include "drivers/nodes/nodes.hpp"
#include "host/config/server_settings.hpp"
#include "host/control/control.hpp"
#include "host/control/position.hpp"
#include "host/editing/globals.hpp"
#include "host/host.hpp"
#include "tools/console/broadcaster.hpp"
#include "tools/console/gatekeeper.hpp"
#include "tools/console/json.hpp"
#include "tools/console/operator_control.hpp"
#include "tools/console/views.hpp"
#include "vm/fsm/status.hpp"

namespace tactus::tools {
namespace {

using http::Request;
using http::Response;
using View = Broadcaster::View;

constexpr std::string_view api = "/api/v1/";
constexpr std::size_t mostWatchers = http::mostThreads - 28;
constexpr std::size_t mostViews = 200;
constexpr auto patience = std::chrono::seconds(10);

Response refusal(int status, std::string_view why) {
  return {.status = status, .body = jsonText(Json::object({{"error", why}}))};
}

bool isStored(std::string_view view) { return view == "log" || view == "runs" || view == "trend"; }

// From `{"KEY": {"view": "tree", "node": "GAS"}, …}`.
std::map<std::string, View> viewsIn(const nlohmann::json& body) {
  std::map<std::string, View> views;
  for (const auto& [key, asked] : body.items()) {
    View& view = views[key] = {asked.at("view").get<std::string>()};
    view.isStored = isStored(view.name);
    for (const auto& [name, value] : asked.items())
      view.parameters[name] = value.get<std::string>();
  }
  if (views.size() > mostViews)
    throw InputError({}, fmt::format("the limit is {} views", mostViews));
  return views;
}

}  // namespace

class Console::Routes : public std::enable_shared_from_this<Routes> {
 public:
  Routes(host::Control& control, drivers::AsioReactor& reactor)
      : gatekeeper(control.host().serverSettings()),
        control_(control),
        host_(control.host()),
        reactor_(reactor),
        folder_(host_.data().store.path()),
        operators_(control),
        broadcaster_(host_.loop().realTimers(),
                     [this](const View& view) { return describe(view).body; }) {}

  Response handle(const Request& request) try {
    const Gatekeeper::Role role = gatekeeper.roleOf(request);
    if (role == Gatekeeper::Role::Nobody) return refusal(401, "this needs a token");
    if (request.path == "/metrics")
      return onVm([this](const auto& respond) {
        respond({200, "text/plain; version=0.0.4", metricsOf(host_)});
      });
    if (!request.path.starts_with(api)) return refusal(404, "there is no such page");
    const std::string name = request.path.substr(api.size());
    if (request.method == "POST") return post(name, request, role);
    if (name == "role")
      return {.body = jsonText(role == Gatekeeper::Role::Operator ? "operator" : "observer")};
    if (name == "csv" || name == "file")
      return guarded((name == "csv" ? csvDownload : fileDownload)(folder_, request.parameters));
    const View view{name, request.parameters, isStored(name)};
    return view.isStored ? describe(view)
                         : onVm([this, view](const auto& respond) { respond(describe(view)); });
  } catch (const std::exception& error) {
    return refusal(400, error.what());
  }

  void stop() {
    broadcaster_.stop();
    const std::lock_guard lock(mutex_);
    stopped_ = true;
    answered_.notify_all();
  }

  const Gatekeeper gatekeeper;
  std::unique_ptr<http::HttpServer> server;

 private:
  using Respond = std::function<void(Response)>;

  // A download that fails is cut off, so that the client can't take it for whole.
  Response guarded(Response download) {
    download.stream = [this, stream = std::move(download.stream)](const http::Write& write) {
      try {
        return stream([&](std::string_view bytes) { return !stopped_ && write(bytes); });
      } catch (const std::exception&) {
        return false;
      }
    };
    return download;
  }

  Response onVm(std::function<void(const Respond&)> work) {
    const auto outcome = std::make_shared<std::optional<Response>>();
    const Respond respond = [this, outcome](Response response) {
      const std::lock_guard lock(mutex_);
      *outcome = std::move(response);
      answered_.notify_all();
    };
    reactor_.post([alive = weak_from_this(), work = std::move(work), respond] {
      if (!alive.expired()) work(respond);
    });
    std::unique_lock lock(mutex_);
    answered_.wait_for(lock, patience, [&] { return stopped_ || outcome->has_value(); });
    return outcome->value_or(
        refusal(504, "there is no result yet; a command goes on, and the log will tell"));
  }

  Response post(const std::string& name, const Request& request, Gatekeeper::Role role) {
    // A form on another site can't send this type, so it can't give commands.
    if (!http::fieldOf(request.headers, "content-type").starts_with("application/json"))
      return refusal(415, "the body must be application/json");
    const auto body = nlohmann::json::parse(request.body);
    if (name == "watch") {
      if (broadcaster_.watchers() >= mostWatchers)
        return refusal(503, fmt::format("the limit is {} watchers", mostWatchers));
      return {.type = "text/event-stream",
              .stream = [this, views = viewsIn(body)](const http::Write& write) {
                reactor_.post([alive = weak_from_this()] {
                  if (const auto self = alive.lock()) self->broadcaster_.hurry();
                });
                broadcaster_.serve(views, write);
                return true;
              }};
    }
    if (name != "take" && name != "release" && name != "command")
      return refusal(404, "there is no such route");
    if (role != Gatekeeper::Role::Operator) return refusal(403, "an observer can only watch");
    const std::string who =
        fmt::format("{} at {}", abbreviate(body.value("name", "the console"), 40), request.peer);
    const std::string line = name == "command" ? body.at("line").get<std::string>() : "";
    return onVm([=, this, key = body.value("key", ""),
                 isOver = body.value("over", false)](const Respond& respond) {
      const OperatorControl::Reply reply = [this, respond](int status, const Json& result) {
        broadcaster_.hurry();
        respond({.status = status, .body = jsonText(result)});
      };
      if (name == "take") operators_.take(who, isOver, reply);
      if (name == "release") operators_.release(key, reply);
      if (name == "command") operators_.execute(key, line, reply);
    });
  }

  Json status() {
    now_ = host_.loop().clock().calendarNow();
    const std::vector<data::Point*> alarms = host_.data().points.alarming("*");
    const auto isShown = [](const data::Point* point) { return !point->alarm->masked; };
    const auto worst = std::find_if(alarms.begin(), alarms.end(), isShown);
    const std::vector<std::string> nodes = host_.nodes().names();
    return Json::object(
        {{"name", host_.serverSettings().title},
         {"time_ns", std::to_string(now_)},
         {"virtual", host_.loop().clock().isVirtual()},
         // So that it changes even while virtual time stands still.
         {"beat", host_.loop().realTimers().now() / second},
         {"sequence", host::describeStatus(host_).front()},
         {"run", host_.data().store.run()},
         {"cycle", host_.data().store.cycle()},
         {"control", operators_.holder()},
         {"alarms", std::count_if(alarms.begin(), alarms.end(), isShown)},
         {"worst", worst == alarms.end()
                       ? "OK"
                       : vm::fsm::statusNames[static_cast<std::size_t>((*worst)->status())]},
         {"links_down", std::count_if(nodes.begin(), nodes.end(), [this](const std::string& node) {
            return host_.nodes().endpoint(node).state() == drivers::Endpoint::State::Down;
          })}});
  }

  // Nothing if there is no such view.
  std::optional<std::string> liveView(const std::string& name, const http::Fields& asked) {
    if (name == "tree") return treeView(host_.engine(), asked);
    if (name == "node") return nodeView(host_.engine(), host_.sources(), asked);
    if (name == "search") return searchView(host_.engine(), asked);
    if (name == "points") return pointsView(host_.data().points, host_.heap(), asked);
    if (name == "alarms") return alarmsView(host_.data().points, host_.heap());
    if (name == "histograms") return histogramsView(host_.globals());
    if (name == "links") return linksView(host_.nodes());
    if (name == "sequence") return sequenceView(control_, asked);
    if (name == "status") return jsonText(status());
    if (name == "output") return jsonText(operators_.output());
    return std::nullopt;
  }

  Response describe(View view) try {
    if (!view.isStored) {
      std::optional<std::string> text = liveView(view.name, view.parameters);
      return text ? Response{.body = std::move(*text)} : refusal(404, "there is no such view");
    }
    view.parameters["now"] = std::to_string(
        (host_.loop().clock().isVirtual() ? now_.load()
                                          : vm::Clock(vm::Clock::Kind::Monotonic).calendarNow()) /
        millisecond);
    if (view.name == "log") return {.body = logView(folder_, view.parameters)};
    if (view.name == "runs") return {.body = runsView(folder_, view.parameters)};
    return {.body = trendView(folder_, view.parameters)};
  } catch (const std::exception& error) {
    return refusal(400, error.what());
  }

  host::Control& control_;
  host::Host& host_;
  drivers::AsioReactor& reactor_;
  const std::string folder_;
  std::atomic<Nanoseconds> now_ = host_.loop().clock().calendarNow();
  std::mutex mutex_;
  std::condition_variable answered_;
  std::atomic<bool> stopped_ = false;
  OperatorControl operators_;
  Broadcaster broadcaster_;
};

Console::Console(host::Control& control, std::uint16_t port, drivers::AsioReactor& reactor)
    : routes_(std::make_shared<Routes>(control, reactor)) {
  Routes& routes = *routes_;
  try {
    reinterpret_cast<decltype(&http::tactusListen)>(moduleFunction("http", "tactusListen"))(
        {routes.gatekeeper.address(), port,
         [&routes](const Request& request) { return routes.gatekeeper.screen(request); },
         [&routes](const Request& request) { return routes.handle(request); }},
        routes.server);
  } catch (const std::runtime_error& error) {
    throw InputError({}, fmt::format("there is no console: {}", error.what()));
  }
  if (!routes.server)
    throw InputError(
        {},
        fmt::format("the console can't listen on port {} of {}", port, routes.gatekeeper.address()),
        "--http 0 picks a free one");
}

Console::~Console() {
  routes_->stop();
  routes_->server.reset();
}

std::string Console::url() const {
  const std::string& address = routes_->gatekeeper.address();
  return fmt::format("http://{}:{}/",
                     address.find(':') == std::string::npos ? address : '[' + address + ']',
                     routes_->server->port());
}

}  // namespace tactus::tools
