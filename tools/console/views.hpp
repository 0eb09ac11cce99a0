// What the console can show. Each view gives one JSON value, and throws if it is asked wrongly.
#pragma once

#include "tools/console/http.hpp"
#include "tools/console/json.hpp"

namespace tactus {

class Control;
class Host;

// These are of the running experiment, and are for the VM's thread.
Json treeView(Host& host, const http::Fields& asked);
Json nodeView(Host& host, const http::Fields& asked);
Json searchView(Host& host, const http::Fields& asked);
Json pointsView(Host& host, const http::Fields& asked);
Json alarmsView(Host& host, const http::Fields& asked);
Json histogramsView(Host& host, const http::Fields& asked);
Json linksView(Host& host, const http::Fields& asked);
Json sequenceView(Control& control, const http::Fields& asked);
std::string metricsOf(Host& host);

// These read the data folder, on any thread.
Json logView(const std::string& folder, const http::Fields& asked);
Json runsView(const std::string& folder, const http::Fields& asked);
Json trendView(const std::string& folder, const http::Fields& asked);
http::Response csvDownload(const std::string& folder, const http::Fields& asked);
http::Response fileDownload(const std::string& folder, const http::Fields& asked);

// A parameter, kept to at most `highest`. Throws InputError.
std::size_t countIn(const http::Fields& asked, std::string_view name, std::size_t otherwise,
                    std::size_t highest);

}  // namespace tactus
