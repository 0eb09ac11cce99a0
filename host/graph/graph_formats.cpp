#include <fmt/core.h>

#include <array>

#include "base/text/strings.hpp"
#include "host/graph/graph.hpp"

namespace tactus::host {
namespace {

// Mermaid reads markup even inside quotes, and takes entities for what must stay text.
std::string mermaidText(std::string_view text) {
  std::string escaped = "\"";
  for (const char c : text) {
    if (c == '\n') {
      escaped += "<br>";
    } else if (std::string_view("\"#&<>`|$").find(c) != std::string_view::npos) {
      escaped += fmt::format("#{};", static_cast<int>(c));
    } else {
      escaped += c;
    }
  }
  return escaped + (text.empty() ? " \"" : "\"");
}

std::string graphvizText(std::string_view text) { return quote(replaceAll(text, "&", "&amp;")); }

}  // namespace

std::string toGraphviz(const Graph& graph) {
  constexpr std::array styles = {"filled", "filled,rounded", "filled,bold", "filled"};
  std::string out =
      "digraph {\n  rankdir=LR;\n  node [shape=box, fillcolor=white, fontname=sans];\n  edge "
      "[fontname=sans, fontsize=10];\n";
  for (std::size_t index = 0; index < graph.nodes.size(); ++index) {
    const Graph::Node& node = graph.nodes[index];
    out += fmt::format(
        "  n{} [label={}, style=\"{}\"{}{}];\n", index, graphvizText(node.label),
        styles[static_cast<std::size_t>(node.shape)],
        node.fill.empty() ? "" : ", fillcolor=" + quote(node.fill),
        node.shape == Graph::Shape::Start ? ", shape=point, width=0.15, fillcolor=black" : "");
  }
  for (const Graph::Edge& edge : graph.edges) {
    out += fmt::format("  n{} -> n{} [label={}{}];\n", edge.from, edge.to, graphvizText(edge.label),
                       edge.dashed ? ", style=dashed" : "");
  }
  return out + "}\n";
}

std::string toMermaid(const Graph& graph) {
  constexpr std::array<std::pair<const char*, const char*>, 4> brackets = {
      {{"[", "]"}, {"(", ")"}, {"[[", "]]"}, {"((", "))"}}};
  std::string out = "flowchart LR\n";
  for (std::size_t index = 0; index < graph.nodes.size(); ++index) {
    const Graph::Node& node = graph.nodes[index];
    const auto [open, close] = brackets[static_cast<std::size_t>(node.shape)];
    out += fmt::format("  n{}{}{}{}\n", index, open, mermaidText(node.label), close);
    if (!node.fill.empty()) out += fmt::format("  style n{} fill:{}\n", index, node.fill);
  }
  for (const Graph::Edge& edge : graph.edges) {
    out += fmt::format("  n{} {}{} n{}\n", edge.from, edge.dashed ? "-.->" : "-->",
                       edge.label.empty() ? "" : "|" + mermaidText(edge.label) + "|", edge.to);
  }
  return out;
}

}  // namespace tactus::host
