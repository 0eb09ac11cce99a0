#include "tools/bus/data_recorder.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <filesystem>

#include "base/text/strings.hpp"
#include "drivers/tcp/tcp_address.hpp"

namespace tactus::tools {

DataRecorder::DataRecorder(const HandlerConfig& config, const std::string& folder,
                           drivers::AsioReactor& reactor, vm::EventLoop& loop, Reporter& reporter)
    : config_(config),
      loop_(loop),
      log_{config.moduleName + "'s data port", config.dataPort->text, reporter, noTraffic_},
      store_({.folder = folder}, loop, reporter),
      writer_(store_, config.moduleName),
      connection_(drivers::makePortTransport(*config.dataPort, reactor), loop.timers(), log_,
                  *this) {
  store_.observeTrouble([this](data::Store::Trouble trouble, const std::string& why) {
    log_.say(trouble == data::Store::Trouble::None ? Severity::Note : Severity::Warning,
             why.empty() ? "the disk keeps up again" : why);
  });
  for (const data::Field& field : config.fields) writer_.setUnit(field.name, field.unit);
  if (!config_.fields.empty()) store_.open();
  connection_.want();
}

void DataRecorder::enter(data::RunNumber run, std::int64_t cycle) {
  if (config_.fields.empty() || (run == store_.run() && cycle == store_.cycle())) return;
  if (connection_.isOpen()) connection_.drain();
  writer_.complete(true);
  store_.enter(run, cycle);
  if (run != 0) writeHeaderFile();
}

// The configuration has all that is known of the fields, such as where each sensor is.
void DataRecorder::writeHeaderFile() {
  const std::string folder = data::DataFolder(store_.path()).runPath(store_.run());
  const std::string path = fmt::format("{}/{}-r{:06}-c{:06}.hdr", folder, config_.moduleName,
                                       store_.run(), store_.cycle());
  const std::string text = fmt::format("# tactus header 1\nrun = {};\ncycle = {};\n{}",
                                       store_.run(), store_.cycle(), config_.text);
  const auto problem = std::make_shared<std::string>();
  loop_.inBackground(
      [=] {
        try {
          std::filesystem::create_directories(folder);
          const std::string unfinished = path + std::string(unfinishedEnding);
          File(unfinished, O_WRONLY | O_CREAT | O_TRUNC).writeAt(0, text);
          markComplete(unfinished);
        } catch (const std::runtime_error& error) {
          *problem = error.what();
        }
      },
      [this, problem] {
        if (!problem->empty())
          log_.say(Severity::Error, "a header file isn't written: " + *problem);
      });
}

void DataRecorder::received(std::string_view bytes) {
  if (config_.fields.empty()) {
    if (!std::exchange(hasWarned_, true))
      log_.say(Severity::Error, "data is coming, and isn't stored",
               "list the node's fields in the configuration");
    return;
  }
  decoder_.feed(bytes, std::bind_front(&data::StreamWriter::write, &writer_));
  if (!store_.isCongested() || std::exchange(isHeld_, true)) return;
  connection_.pauseReading(true);
  store_.whenUncongested([this] {
    isHeld_ = false;
    connection_.pauseReading(false);
  });
}

void DataRecorder::disconnected() { decoder_.dropPartialRow(log_); }

bool DataRecorder::finish() {
  connection_.drainHeldBack();
  connection_.end(0);
  while (!connection_.isEnded()) loop_.advance();
  writer_.complete(false);
  store_.finish();
  const Nanoseconds deadline = loop_.timers().now() + (5 * second);
  while (!store_.isFinished() && loop_.timers().now() < deadline) loop_.advance();
  return store_.confirm();
}

}  // namespace tactus::tools
