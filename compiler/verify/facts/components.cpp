#include "compiler/verify/facts/components.hpp"

#include <algorithm>

namespace tactus::compiler::verify {

// Tarjan's method, without recursion, because a chain of objects can be of any length.
std::vector<std::vector<std::uint32_t>> componentsOf(const Graph& graph) {
  constexpr std::size_t unseen = 0;
  constexpr std::size_t finished = SIZE_MAX;
  struct Visit {
    std::uint32_t node;
    std::size_t height;
    std::size_t tried = 0;
  };
  std::vector<std::vector<std::uint32_t>> components;
  std::vector<std::size_t> lowest(graph.size(), unseen);
  std::vector<std::uint32_t> open;
  std::vector<Visit> path;
  const auto enter = [&](std::uint32_t node) {
    open.push_back(node);
    lowest[node] = open.size();
    path.push_back({node, open.size()});
  };
  for (std::uint32_t root = 0; root < graph.size(); ++root) {
    if (lowest[root] == unseen) enter(root);
    while (!path.empty()) {
      Visit& visit = path.back();
      if (visit.tried < graph[visit.node].size()) {
        const std::uint32_t next = graph[visit.node][visit.tried];
        if (lowest[next] == unseen) {
          enter(next);
        } else {
          lowest[visit.node] = std::min(lowest[visit.node], lowest[next]);
          ++visit.tried;
        }
        continue;
      }
      if (lowest[visit.node] == visit.height) {
        const auto first = open.begin() + static_cast<std::ptrdiff_t>(visit.height - 1);
        for (const std::uint32_t node : components.emplace_back(first, open.end()))
          lowest[node] = finished;
        open.erase(first, open.end());
      }
      path.pop_back();
    }
  }
  return components;
}

bool isCycle(const Graph& graph, const std::vector<std::uint32_t>& component) {
  const std::vector<std::uint32_t>& next = graph[component[0]];
  return component.size() > 1 || std::find(next.begin(), next.end(), component[0]) != next.end();
}

}  // namespace tactus::compiler::verify
