#include "tests/unit/script_run.hpp"

#include "drivers/io/asio_reactor.hpp"
#include "host/host.hpp"

namespace tactus {

ScriptRun runScript(const std::string& text) {
  drivers::AsioReactor reactor;
  Recorder recorder;
  host::Host host(
      {.files = {{"test.seq", text}}, .virtualTime = true, .jit = {vm::JitOptions::Mode::Off}},
      reactor, recorder, recorder);
  const bool compiled = host.load();
  const bool succeeded = compiled && host.run();
  return {compiled, succeeded, std::move(recorder.output), std::move(recorder.messages)};
}

}  // namespace tactus
