// Finds the circles of a directed graph.
#pragma once

#include <cstdint>
#include <vector>

namespace tactus::compiler::verify {

// For each node, those that it leads to.
using Graph = std::vector<std::vector<std::uint32_t>>;

// The strongly connected components. Each comes after all that it leads to.
std::vector<std::vector<std::uint32_t>> componentsOf(const Graph& graph);

bool isCycle(const Graph& graph, const std::vector<std::uint32_t>& component);

}  // namespace tactus::compiler::verify
