// `tactus graph`: what to draw, apart from how it is written.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace tactus::vm {
struct Program;
}
namespace tactus::vm::fsm {
struct Model;
}

namespace tactus::host {

struct Graph {
  enum class Shape : std::uint8_t { Box, Rounded, Bold, Start };
  struct Node {
    std::string label;
    Shape shape = Shape::Box;
    std::string fill;  // as #RRGGBB, or empty
  };
  struct Edge {
    std::size_t from;
    std::size_t to;
    std::string label;
    bool dashed = false;
  };

  std::vector<Node> nodes;
  std::vector<Edge> edges;
};

// These two throw InputError if there is no such class or object.

// States, with solid edges for actions and dashed ones for rules. An object's name stands for its
// class.
Graph classGraph(const vm::Program& program, const std::string& name);
// Parents and children. Plain objects count as the children of those that command or watch them.
// `root` may be empty, and a `depth` of 0 is no limit.
Graph treeGraph(const vm::Program& program, const std::string& root, std::size_t depth);

std::string toGraphviz(const Graph& graph);
std::string toMermaid(const Graph& graph);

// For each declared object, those below it, and whether it only watches them.
std::vector<std::map<std::uint32_t, bool>> relations(const vm::fsm::Model& model);

}  // namespace tactus::host
