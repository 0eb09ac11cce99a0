// What the console can show. Each view gives the text of one JSON value, and throws if its
// parameters are wrong.
#pragma once

#include <string>
#include <vector>

#include "tools/console/http.hpp"

namespace tactus {

class Control;
class Heap;
class Host;
class Nodes;
class Points;
class Sources;
struct Global;
namespace fsm {
class Engine;
}

// These show the running experiment, and must be called on the VM's thread.
std::string treeView(fsm::Engine& engine, const http::Fields& asked);
std::string nodeView(fsm::Engine& engine, const Sources& sources, const http::Fields& asked);
std::string searchView(fsm::Engine& engine, const http::Fields& asked);
std::string pointsView(Points& points, Heap& heap, const http::Fields& asked);
std::string alarmsView(Points& points, Heap& heap);
std::string histogramsView(const std::vector<Global>& globals);
std::string linksView(Nodes& nodes);
std::string sequenceView(Control& control, const http::Fields& asked);
// In Prometheus's format, and not JSON.
std::string metricsOf(Host& host);

// These read the data folder, on any thread.
std::string logView(const std::string& folder, const http::Fields& asked);
std::string runsView(const std::string& folder, const http::Fields& asked);
std::string trendView(const std::string& folder, const http::Fields& asked);
http::Response csvDownload(const std::string& folder, const http::Fields& asked);
http::Response fileDownload(const std::string& folder, const http::Fields& asked);

// A parameter that is a whole number, cut down to `highest`. Throws InputError.
std::size_t countIn(const http::Fields& asked, std::string_view name, std::size_t otherwise,
                    std::size_t highest);

}  // namespace tactus
