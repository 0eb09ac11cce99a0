// Answers as a traffic log says that the instrument did.
#include <fmt/core.h>

#include <deque>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "base/system/text_file.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "drivers/stand_in/stand_in.hpp"

namespace tactus::drivers {
namespace {

struct Entry {
  Nanoseconds time;
  std::string_view node;
  Traffic kind;
  std::string text;
};

// Undoes quote().
std::optional<std::string> unquote(std::string_view text) {
  if (text.size() < 2 || text.front() != '"' || text.back() != '"') return std::nullopt;
  std::string plain;
  for (std::size_t at = 1; at + 1 < text.size(); ++at) {
    if (text[at] != '\\') {
      plain += text[at];
    } else if (text[++at] == 'x') {
      const auto byte = parseWhole(text.substr(at + 1, 2), 16);
      if (!byte) return std::nullopt;
      plain += static_cast<char>(static_cast<unsigned char>(*byte));
      at += 2;
    } else {
      const std::size_t control = std::string_view("nrt").find(text[at]);
      plain += control == std::string_view::npos ? text[at] : "\n\r\t"[control];
    }
  }
  return plain;
}

std::optional<Entry> parseEntry(std::string_view line) {
  const std::size_t quoted = std::min(line.find('"'), line.size());
  const std::vector<std::string_view> fields = split(trim(line.substr(0, quoted)), " ");
  auto text = unquote(trim(line.substr(quoted)));
  if (fields.size() != 4 || fields[3].size() != 1 || !text) return std::nullopt;
  const double seconds = parseDecimal(fields[1]).value_or(-1);
  if (!isDuration(seconds)) return std::nullopt;
  return Entry{fromSeconds(seconds), fields[2], static_cast<Traffic>(fields[3][0]),
               std::move(*text)};
}

class Replay final : public StandIn {
 public:
  using StandIn::StandIn;

  // A message that is followed by no answer got none.
  void add(Entry entry) {
    if (entry.kind == Traffic::Sent) {
      last_ = &recorded_[std::move(entry.text)].emplace_back(
          Response{{Answer::Kind::Missing, "it didn't in the recording either"}, never});
      sentAt_ = entry.time;
    } else if (entry.kind == Traffic::Answer && last_ != nullptr) {
      *std::exchange(last_, nullptr) = {{Answer::Kind::Reply, std::move(entry.text)},
                                        std::max<Nanoseconds>(entry.time - sentAt_, 0)};
    }
  }

 private:
  void obey(std::string_view command) override {
    if (!recorded_.contains(command) && !std::exchange(hasDiverged_, true))
      log().say(Severity::Warning, fmt::format("the recording has no command {}", excerpt(command)),
                "its answers don't follow what the script does differently");
  }

  // Each asking gets the next of that question's answers, and in the end the last one again.
  Response respond(const Question& question) override {
    const auto found = recorded_.find(question.text);
    if (found == recorded_.end())
      return {{Answer::Kind::Unusable, "the recording doesn't have that question"}};
    Response response = found->second.front();
    if (found->second.size() > 1) found->second.pop_front();
    response.delay = std::min(response.delay, question.timeout);
    return response;
  }

  std::map<std::string, std::deque<Response>, std::less<>> recorded_;
  Response* last_ = nullptr;
  Nanoseconds sentAt_ = 0;
  bool hasDiverged_ = false;
};

}  // namespace

std::unique_ptr<Endpoint> makeReplay(const Address& address, std::string_view target, LinkLog log,
                                     vm::Timers& timers) {
  const std::size_t hash = target.rfind('#');
  const std::string node(hash == std::string_view::npos ? log.node : target.substr(hash + 1));
  const std::string path = pathBeside(address.writtenAt.file, std::string(target.substr(0, hash)));
  const std::string text = readTextFile(path);
  auto replay = std::make_unique<Replay>(std::move(log), timers);
  std::set<std::string> nodes;
  const std::vector<std::string_view> lines = split(text, "\n");
  for (std::size_t index = 0; index < lines.size(); ++index) {
    const std::string_view line = trim(lines[index]);
    const Place place{
        .file = path, .line = index + 1, .lineText = std::string(line.substr(0, 400))};
    if (line.starts_with("# tactus ") && line != "# tactus traffic 1")
      throw InputError(place, "this is no traffic log of a version that is known here");
    if (line.empty() || line.starts_with('#')) continue;
    auto entry = parseEntry(line);
    // A kill can cut the last line short.
    if (!entry && index > 0 && index + 1 == lines.size()) break;
    if (!entry)
      throw InputError(place, "this is no line of a traffic log", "--traffic FILE records one");
    nodes.emplace(entry->node);
    if (entry->node == node) replay->add(std::move(*entry));
  }
  if (nodes.contains(node)) return replay;
  throw InputError(
      address.writtenAt, fmt::format("{} has no traffic of {}", path, node),
      nodes.empty() ? ""
                    : "replay:FILE#NODE picks one of " + join({nodes.begin(), nodes.end()}, ", "));
}

}  // namespace tactus::drivers
