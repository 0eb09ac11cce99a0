// The subcommands that read a program, and run nothing.
#include "drivers/io/asio_reactor.hpp"
#include "host/graph/graph.hpp"
#include "tools/cli/reference.hpp"
#include "tools/launch/launch.hpp"
#include "vm/builtins/disassembler.hpp"

namespace tactus::tools {
namespace {

// Loads the files without running them, and prints what `describe` makes of the result.
template <typename Describe>
int inspect(const ScriptArguments& arguments, Describe describe) {
  drivers::AsioReactor reactor;
  host::Terminal terminal(reactor);
  host::Host host(hostOptions(arguments, host::HostOptions::Mode::Inspect), reactor,
                  terminal.output(), terminal);
  if (!host.load()) return host::Refused;
  try {
    terminal.output().write(describe(host));
  } catch (const InputError& error) {
    terminal.report(error.diagnostic);
    return host::Refused;
  }
  return terminal.output().flush() == 0 ? host::Success : host::FailedWhileRunning;
}

}  // namespace

int disasmCommand(const ScriptArguments& arguments) {
  return inspect(arguments, [](const host::Host& host) {
    return vm::disassemble(host.program(), host.builtins());
  });
}

int graphCommand(const ScriptArguments& arguments, const GraphArguments& graph) {
  return inspect(arguments, [&graph](const host::Host& host) {
    const host::Graph drawn = graph.className.empty()
                                  ? host::treeGraph(host.program(), graph.root, graph.depth)
                                  : host::classGraph(host.program(), graph.className);
    return graph.format == "mermaid" ? host::toMermaid(drawn) : host::toGraphviz(drawn);
  });
}

int builtinsCommand() {
  return inspect({}, [](const host::Host& host) { return builtinReference(host.builtins()); });
}

}  // namespace tactus::tools
