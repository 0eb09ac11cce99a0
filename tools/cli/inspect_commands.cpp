// The subcommands that read a program, and run nothing.
#include "drivers/io/asio_reactor.hpp"
#include "host/graph/graph.hpp"
#include "tools/cli/reference.hpp"
#include "tools/launch/launch.hpp"
#include "vm/builtins/disassembler.hpp"

namespace tactus {
namespace {

// Loads the files without running them, and prints what `describe` makes of the result.
template <typename Describe>
int inspect(const ScriptArguments& arguments, Describe describe) {
  AsioReactor reactor;
  Terminal terminal(reactor);
  Host host(hostOptions(arguments, HostOptions::Mode::Inspect), reactor, terminal.output(),
            terminal);
  if (!host.load()) return Refused;
  try {
    terminal.output().write(describe(host));
  } catch (const InputError& error) {
    terminal.report(error.diagnostic);
    return Refused;
  }
  return terminal.output().flush() == 0 ? Success : FailedWhileRunning;
}

}  // namespace

int disasmCommand(const ScriptArguments& arguments) {
  return inspect(arguments,
                 [](const Host& host) { return disassemble(host.program(), host.builtins()); });
}

int graphCommand(const ScriptArguments& arguments, const GraphArguments& graph) {
  return inspect(arguments, [&graph](const Host& host) {
    const Graph drawn = graph.className.empty() ? treeGraph(host.program(), graph.root, graph.depth)
                                                : classGraph(host.program(), graph.className);
    return graph.format == "mermaid" ? toMermaid(drawn) : toGraphviz(drawn);
  });
}

int builtinsCommand() {
  return inspect({}, [](const Host& host) { return builtinReference(host.builtins()); });
}

}  // namespace tactus
