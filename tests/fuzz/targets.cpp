#include "tests/fuzz/targets.hpp"

#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <fstream>
#include <optional>

#include "base/limits.hpp"
#include "base/scpi/commands.hpp"
#include "base/system/file.hpp"
#include "base/text/encoding.hpp"
#include "base/text/strings.hpp"
#include "base/units/quantity.hpp"
#include "compiler/format/format.hpp"
#include "compiler/index/index.hpp"
#include "data/files/stream_reader.hpp"
#include "data/tables/csv.hpp"
#include "drivers/guard/command_syntax.hpp"
#include "drivers/guard/value_readings.hpp"
#include "drivers/link/reply_framer.hpp"
#include "drivers/sim/definition.hpp"
#include "host/config/site_config.hpp"
#include "host/journal/record_file.hpp"
#include "tools/cli/live_host.hpp"
#include "tools/server/client_session.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/fsm/snapshot/snapshot.hpp"
#include "vm/values/heap.hpp"
#include "vm/values/reply_value.hpp"

namespace tactus::fuzz {
namespace {

class Silence final : public Reporter, public stdlib::Output {
 public:
  void report(Diagnostic diagnostic) override { render(diagnostic); }
  void write(std::string_view /*text*/) override {}
};

// A file that is gone when this is.
class Scratch {
 public:
  explicit Scratch(std::string_view bytes)
      : path(std::filesystem::temp_directory_path() / fmt::format("tactus-fuzz-{}", getpid())) {
    std::ofstream(path, std::ios::binary) << bytes;
  }
  ~Scratch() { unlink(path.c_str()); }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  const std::string path;
};

void require(bool holds) {
  if (!holds) std::abort();
}

std::optional<std::string> laidOut(const char* path, const std::string& text) try {
  Sources sources;
  Diagnostics out(sources);
  return compiler::formatted(sources.add(path, text), out);
} catch (const InputError&) {
  return std::nullopt;
}

void language(const char* path, std::string_view input) {
  const std::string text = decodeDocument(input);
  if (text.find('\0') != std::string::npos) return;
  static drivers::AsioReactor reactor;
  static Silence silence;
  static const host::Host host({.mode = host::HostOptions::Mode::Inspect}, reactor, silence,
                               silence);
  const auto read = [](const compiler::InputFile& file) { return file.text.value_or(""); };
  for (const Diagnostic& found :
       compiler::index::build({{path, text}}, host.builtins(), {.read = read}).diagnostics)
    render(found);
  if (const auto once = laidOut(path, text)) require(laidOut(path, *once) == once);
}

void replies(std::string_view input) {
  vm::Heap heap(limits::defaultMemoryBytes);
  for (const bool wantsBlock : {false, true}) {
    drivers::ReplyFramer framer(wantsBlock ? "\n" : "\r\n", 200, wantsBlock);
    for (std::size_t at = 0; at < input.size(); at += 7) {
      framer.feed(input.substr(at, 7));
      while (const auto frame = framer.next(wantsBlock)) {
        for (const std::string_view field : splitFields(frame->content))
          vm::replyValue(heap, field);
      }
    }
  }
  possibleQuestionsIn(input);
  std::vector<drivers::CommandLimit> limited;
  for (const char* name : {"SOURce1:VOLTage", "J", "smua.source.levelv"})
    limited.push_back({drivers::SettingName(name), 0, 100});
  try {
    limited.push_back({drivers::SettingName(input.substr(0, input.find(' '))), 0, 100, 2});
  } catch (const std::invalid_argument&) {
    limited.push_back({drivers::SettingName("HV-PS:VSET"), 0, 100, 2});
  }
  for (const drivers::SyntaxPointer& syntax : {drivers::methodSyntax(), drivers::pvSyntax("A:")}) {
    for (const drivers::SettingWrite& write : syntax->writesIn(input, limited)) {
      for (const std::string& argument : write.arguments) drivers::valueReadings(argument, "VOLT");
    }
  }
  for (const ScpiCommand& command : splitCommands(input)) {
    canonicalHeader(command.words);
    for (const std::string_view argument : splitArguments(command.arguments))
      parseQuantity(argument, Prefixes::Scpi);
  }
}

// The host is a dry run's, so no line can reach an instrument or the disk.
void wire(std::string_view input) {
  const std::string upper = toUpper(input);
  for (const char* unsafe : {"SAVE", "/", "\\X"}) {
    if (upper.find(unsafe) != std::string::npos) return;
  }
  drivers::AsioReactor reactor;
  host::Terminal terminal(reactor);
  host::OutputRouter router(terminal);
  std::optional<host::Control> control;
  host::Host host({.mode = host::HostOptions::Mode::Serve,
                   .files = {{"a.sml", "object: A\nstate: X\naction: GO\nmove_to Y\nstate: Y\n"},
                             {"a.seq", "SET x = 1\nWHILE $x < 3\nSET x = $x + 1\nDONE\n"}},
                   .virtualTime = true,
                   .dryRun = true,
                   .jit = {vm::JitOptions::Mode::Off},
                   .trace = [](std::string_view) {},
                   .onPause =
                       [&control] {
                         if (control) control->stopped();
                       },
                   .textReporter = &router.aboutText()},
                  reactor, router, router);
  require(host.load());
  host::LogFile log("-", "operator 1", terminal, reactor, host.loop().clock());
  std::array<int, 2> ends{};
  require(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends.data()) == 0);
  require(write(ends[1], input.data(), input.size()) >= 0);
  shutdown(ends[1], SHUT_WR);
  vm::Timer patience(host.loop().realTimers());
  patience.after(50 * millisecond, [&host] { host.halt(); });
  {
    const tools::ClientSession session(ends[0], "fuzz", nullptr, control.emplace(host, router, log),
                                       reactor, {[] {}, [&host] { host.abort(); }});
    host.run();
  }
  control.reset();
  close(ends[1]);
}

void dataFile(std::string_view input) try {
  const Scratch file(input);
  data::StreamReader reader(file.path);
  while (reader.hasHeader() && reader.next())
    require(reader.items().size() == reader.header().fields.size());
} catch (const StorageError&) {
  return;
}

// A checksum hides the contents from a fuzzer, so they are also read without one.
void journal(std::string_view input) try {
  const Scratch file(input);
  if (input.starts_with("tactus")) {
    host::readRecords(file.path);
    return;
  }
  vm::Archive archive(input, input.starts_with('P') ? vm::Archive::Layout::Positional
                                                    : vm::Archive::Layout::Sections);
  archive.section("machines", 1, [&archive] { archive.pass(vm::fsm::Snapshot()); });
} catch (const InputError&) {
  return;
} catch (const vm::ArchiveError&) {
  return;
}

void configuration(std::string_view input) {
  if (input.find('@') != std::string_view::npos) return;
  Silence silence;
  host::SiteConfig config;
  host::readSiteConfig(Scratch(input).path, config, silence);
}

void tables(std::string_view input) try {
  data::parseCsv("a.csv", decodeDocument(input));
} catch (const InputError&) {
  return;
}

void simulation(std::string_view input) try {
  Silence silence;
  if (input.find("filename") == std::string_view::npos)
    drivers::sim::loadDefinition(Scratch(input).path, "", silence);
} catch (const InputError&) {
  return;
}

}  // namespace

const std::map<std::string, Target>& targets() {
  static const std::map<std::string, Target> all = {
      {"seq", [](std::string_view input) { language("a.seq", input); }},
      {"sml", [](std::string_view input) { language("a.sml", input); }},
      {"reply", replies},
      {"wire", wire},
      {"dat", dataFile},
      {"journal", journal},
      {"cfg", configuration},
      {"csv", tables},
      {"yaml", simulation}};
  return all;
}

}  // namespace tactus::fuzz
