// What the console can show. Each view gives the text of one JSON value, and throws if its
// parameters are wrong.
#pragma once

#include <string>
#include <vector>

#include "tools/console/http.hpp"

namespace tactus::inline base {
class Sources;
}
namespace tactus::data {
class Points;
}
namespace tactus::drivers {
class Nodes;
}
namespace tactus::host {
class Control;
struct Global;
class Host;
}  // namespace tactus::host
namespace tactus::vm {
class Heap;
}
namespace tactus::vm::fsm {
class Engine;
}

namespace tactus::tools {

// These show the running experiment, and must be called on the VM's thread.
std::string treeView(vm::fsm::Engine& engine, const http::Fields& asked);
std::string nodeView(vm::fsm::Engine& engine, const Sources& sources, const http::Fields& asked);
std::string searchView(vm::fsm::Engine& engine, const http::Fields& asked);
std::string pointsView(data::Points& points, vm::Heap& heap, const http::Fields& asked);
std::string alarmsView(data::Points& points, vm::Heap& heap);
std::string histogramsView(const std::vector<host::Global>& globals);
std::string linksView(drivers::Nodes& nodes);
std::string sequenceView(host::Control& control, const http::Fields& asked);
// In Prometheus's format, and not JSON.
std::string metricsOf(host::Host& host);

// These read the data folder, on any thread.
std::string logView(const std::string& folder, const http::Fields& asked);
std::string runsView(const std::string& folder, const http::Fields& asked);
std::string trendView(const std::string& folder, const http::Fields& asked);
http::Response csvDownload(const std::string& folder, const http::Fields& asked);
http::Response fileDownload(const std::string& folder, const http::Fields& asked);

// A parameter that is a whole number, cut down to `highest`. Throws InputError.
std::size_t countIn(const http::Fields& asked, std::string_view name, std::size_t otherwise,
                    std::size_t highest);

}  // namespace tactus::tools
