// `tactus comhandler`: joins a node's two ports to the distributor.
#include <fmt/core.h>

#include "base/scpi/commands.hpp"
#include "base/scpi/replies.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "drivers/bridge/reply_to.hpp"
#include "drivers/io/asio_reactor.hpp"
#include "drivers/link/link.hpp"
#include "drivers/tcp/tcp_address.hpp"
#include "host/output/terminal.hpp"
#include "tools/bus/data_recorder.hpp"
#include "tools/bus/fifo.hpp"
#include "tools/launch/commands.hpp"
#include "tools/launch/signals.hpp"

namespace tactus::tools {
namespace {

class ComHandler {
 public:
  ComHandler(const BusArguments& arguments, drivers::AsioReactor& reactor, vm::EventLoop& loop,
             stdlib::Output& output, Reporter& reporter)
      : config_(HandlerConfig::read(arguments.config, reporter)),
        folder_{arguments.folder},
        loop_(loop),
        output_(output),
        log_{config_.moduleName, config_.commandPort.text, reporter, noTraffic_},
        link_(drivers::makePortTransport(config_.commandPort, reactor), config_.link, log_, loop),
        downstream_(folder_.downstream(config_.moduleName), reactor, reporter,
                    [this](std::string_view line) { handle(line); }),
        upstream_(folder_.upstream(config_.moduleName), reactor, loop.timers(), reporter),
        registrar_(folder_.input(), reactor, loop.timers(), reporter) {
    makeFifo(folder_.upstream(config_.moduleName));
    if (config_.dataPort)
      recorder_.emplace(config_,
                        arguments.out.empty()
                            ? fmt::format("{}/data/{}", folder_.path, config_.moduleName)
                            : arguments.out,
                        reactor, loop, reporter);
    link_.forwardMessages([this](std::string_view message) { upstream_.write(message); });
    registrar_.write(
        fmt::format("{}:register '{}'", BusFolder::distributorName, config_.moduleName));
    log_.say(Severity::Note, "listening on " + folder_.downstream(config_.moduleName));
  }

  bool finish() {
    downstream_.drain();
    link_.finish();
    while (!link_.isFinished()) loop_.advance();
    const std::vector<std::string> unsent = link_.undelivered();
    for (const std::string& command : unsent)
      log_.say(Severity::Error, "unsent: " + excerpt(command));
    const bool isStored = !recorder_ || recorder_->finish();
    return upstream_.confirmDelivery() && unsent.empty() && isStored;
  }

 private:
  void handle(std::string_view line) {
    const std::string_view bare = line.substr(line.starts_with(':') ? 1 : 0);
    const std::string header = toUpper(bare.substr(0, wordLength(bare)));
    if (header == "RUNCYCLE") return enterCycle(bare.substr(header.size()));
    if (const std::string why = link_.whyFull(); !why.empty())
      return log_.say(Severity::Error, fmt::format("{} is dropped: {}", excerpt(line), why));
    if (header == "REPLYTO") return replyTo(bare);
    if (!isQuestion(line)) return link_.send(std::string(line));
    ask(line, [this](const std::string& reply) { output_.write(reply + '\n'); });
  }

  void enterCycle(std::string_view numbers) {
    const std::vector<std::string_view> fields = splitFields(numbers);
    const auto run = parseWhole(trim(fields.front()), 10);
    const auto cycle = parseWhole(trim(fields.back()), 10);
    if (fields.size() != 2 || !run || !cycle)
      return log_.say(Severity::Error, "the form is RUNCYCLE run, cycle");
    if (recorder_)
      recorder_->enter(static_cast<data::RunNumber>(*run), static_cast<std::int64_t>(*cycle));
  }

  void replyTo(std::string_view line) {
    const std::optional<drivers::ReplyTo> request = drivers::ReplyTo::parse(line);
    if (!request || request->question.empty()) {
      return log_.say(Severity::Error, fmt::format("{} is dropped", excerpt(line)),
                      "the form is REPLYTO(\"NODE:RESULT 17, %2\"):QUESTION?");
    }
    ask(request->question,
        [this, pattern = std::string(request->pattern)](const std::string& reply) {
          upstream_.write((pattern.starts_with(':') ? "" : ":") +
                          drivers::fillReplyPattern(pattern, reply));
        });
  }

  void ask(std::string_view question, std::function<void(const std::string&)> onReply) {
    link_.ask(drivers::newQuestionId(),
              {.text = std::string(question),
               .timeout = config_.responseTimeout,
               .onAnswer = [this, asked = excerpt(question),
                            onReply = std::move(onReply)](const drivers::Answer& answer) {
                 if (answer.kind == drivers::Answer::Kind::Reply) return onReply(answer.text);
                 log_.say(Severity::Warning, fmt::format("no answer to {}: {}", asked, answer.text),
                          answer.hint);
               }});
  }

  HandlerConfig config_;
  BusFolder folder_;
  vm::EventLoop& loop_;
  stdlib::Output& output_;
  drivers::TrafficObserver noTraffic_;
  drivers::LinkLog log_;
  drivers::Link link_;
  FifoReader downstream_;
  FifoWriter upstream_;
  FifoWriter registrar_;
  std::optional<DataRecorder> recorder_;
};

}  // namespace

int comhandlerCommand(const BusArguments& arguments) {
  drivers::AsioReactor reactor;
  host::Terminal terminal(reactor);
  vm::EventLoop loop(vm::Clock::Kind::Monotonic, reactor);
  int signal = 0;
  reactor.onSignals(stopSignals(), [&signal](int number) { signal = number; });
  try {
    ComHandler handler(arguments, reactor, loop, terminal, terminal);
    while (signal == 0) loop.advance();
    return handler.finish() ? host::SignalBase + signal : host::FailedWhileRunning;
  } catch (const InputError& error) {
    terminal.report(error.diagnostic);
    return host::Refused;
  }
}

}  // namespace tactus::tools
