// `tactus lsp`: the protocol's methods, in terms of answers.hpp.
#include <nlohmann/json.hpp>

#include <array>
#include <map>
#include <optional>
#include <utility>

#include "base/system/text_file.hpp"
#include "base/text/utf8.hpp"
#include "compiler/format/format.hpp"
#include "tools/launch/launch.hpp"
#include "tools/lsp/answers.hpp"
#include "tools/lsp/wire.hpp"

namespace tactus::tools {
namespace lsp {
namespace {

using nlohmann::json;

enum ErrorNumber : std::int16_t {
  ParseError = -32700,
  UnknownMethod = -32601,
  BadParameters = -32602
};

// The protocol's numbers for each index::Kind, in an outline and in a list of completions.
constexpr std::array symbolKinds = {13, 12, 20, 1, 5, 24, 5, 19, 18, 22, 6, 7};
constexpr std::array completionKinds = {6, 3, 18, 17, 9, 23, 7, 22, 13, 20, 2, 10};
constexpr int keywordKind = 14;

json position(std::size_t line, std::size_t column, const ByteOrderMarks& marks) {
  return {{"line", line}, {"character", marks.editorColumn(line, column)}};
}

json range(const json& start, const json& end) { return {{"start", start}, {"end", end}}; }

json rangeOf(const SourceFile& file, Span span, const ByteOrderMarks& marks) {
  const auto at = [&](std::uint32_t offset) {
    return position(file.lineOf({offset, offset}) - 1, unitsIn(lineAround(file, offset).first),
                    marks);
  };
  return range(at(span.begin), at(span.end));
}

json rangeOf(const Place& place, const ByteOrderMarks& marks) {
  const auto at = [&](std::size_t column) {
    const std::string_view line = place.lineText;
    return position(std::max<std::size_t>(place.line, 1) - 1,
                    unitsIn(line.substr(0, utf8::offsetOf(line, column))), marks);
  };
  const std::size_t column = std::max<std::size_t>(place.column, 1) - 1;
  return range(at(column), at(column + std::max<std::size_t>(place.width, 1)));
}

json outlineOf(const View& view, const std::vector<compiler::index::Heading>& headings,
               const ByteOrderMarks& marks) {
  json all = json::array();
  for (const compiler::index::Heading& heading : headings) {
    if (!view.holds(heading.whole)) continue;
    all.push_back({{"name", heading.name},
                   {"kind", symbolKinds.at(static_cast<std::size_t>(heading.kind))},
                   {"range", rangeOf(view.file, heading.whole, marks)},
                   {"selectionRange", rangeOf(view.file, heading.nameSpan, marks)},
                   {"children", outlineOf(view, heading.children, marks)}});
  }
  return all;
}

json completionsAt(const View& view, std::uint32_t at, const ByteOrderMarks& marks) {
  const Offers offers = complete(view, at);
  json items = json::array();
  for (const Offer& offer : offers.all) {
    items.push_back(
        {{"label", offer.text},
         {"kind",
          offer.kind ? completionKinds.at(static_cast<std::size_t>(*offer.kind)) : keywordKind},
         {"detail", offer.detail},
         {"documentation", offer.help},
         {"textEdit",
          {{"range", rangeOf(view.file, offers.replaced, marks)}, {"newText", offer.text}}}});
  }
  return items;
}

json formatting(const View& view, const ByteOrderMarks& marks) {
  Diagnostics ignored(view.index.sources);
  const auto text = compiler::formatted(view.file, ignored);
  if (!text || *text == view.file.text()) return json::array();
  return json::array({{{"range", rangeOf(view.file, view.file.spanOf(view.file.text()), marks)},
                       {"newText", *text}}});
}

json capabilities() {
  return {{"textDocumentSync", {{"openClose", true}, {"change", 1}, {"save", true}}},
          {"completionProvider", {{"triggerCharacters", json::array({"$", "\"", ":"})}}},
          {"hoverProvider", true},
          {"definitionProvider", true},
          {"referencesProvider", true},
          {"documentSymbolProvider", true},
          {"documentFormattingProvider", true}};
}

class LanguageServer {
 public:
  explicit LanguageServer(const host::Host& host)
      : documents_(host.builtins(), host.compileOptions()) {}

  int run() {
    while (const auto body = readMessage()) {
      const json message = json::parse(*body, nullptr, false);
      if (!message.is_object()) {
        refuse(nullptr, ParseError, "this is no JSON object");
      } else if (message.value("method", json()) == "exit") {
        break;
      } else if (message.contains("method")) {
        handle(message);
      }
      // While keys keep coming, only the last text is worth compiling.
      if (!isMessageWaiting()) publish();
    }
    return isShutDown_ ? host::Success : host::FailedWhileRunning;
  }

 private:
  static void send(json message) {
    message["jsonrpc"] = "2.0";
    writeMessage(message.dump(-1, ' ', false, json::error_handler_t::replace));
  }

  static void refuse(const json& id, int code, const std::string& why) {
    send({{"id", id}, {"error", {{"code", code}, {"message", why}}}});
  }

  void handle(const json& message) try {
    const std::string method = message.at("method");
    const json parameters = message.value("params", json::object());
    if (!message.contains("id")) return notice(method, parameters);
    publish();
    const std::optional<json> result = answer(method, parameters);
    if (!result) return refuse(message["id"], UnknownMethod, "there is no method " + method);
    send({{"id", message["id"]}, {"result", *result}});
  } catch (const std::exception& error) {
    if (message.contains("id")) refuse(message["id"], BadParameters, error.what());
  }

  // The editor knows a file by the address that it gave, whatever links lead there.
  [[nodiscard]] std::string addressOf(const std::string& path) const {
    const auto open = open_.find(fileIdentity(path));
    return open != open_.end() ? open->second.uri : uriOf(fileIdentity(path));
  }

  // An editor hides the mark of a file that it has yet to open.
  [[nodiscard]] const ByteOrderMarks& marksOf(const std::string& path) const {
    static const ByteOrderMarks none;
    const auto open = open_.find(fileIdentity(path));
    return open != open_.end() ? open->second.marks : none;
  }

  void notice(const std::string& method, const json& parameters) {
    if (!method.starts_with("textDocument/did")) return;
    const json& document = parameters.at("textDocument");
    const std::string uri = document.at("uri");
    const std::string path = fileIdentity(pathOf(uri));
    if (method.ends_with("Close")) {
      documents_.close(path);
      open_.erase(path);
      sendDiagnostics(uri, json::array());
    } else if (method.ends_with("Save")) {
      documents_.forget();
    } else {
      const json& change =
          method.ends_with("Open") ? document : parameters.at("contentChanges").back();
      const auto& text = change.at("text").get_ref<const std::string&>();
      documents_.set(path, text);
      open_[path] = {uri, ByteOrderMarks(text)};
    }
    isStale_ = true;
  }

  static void sendDiagnostics(const std::string& uri, const json& all) {
    send({{"method", "textDocument/publishDiagnostics"},
          {"params", {{"uri", uri}, {"diagnostics", all}}}});
  }

  [[nodiscard]] json describe(const Diagnostic& found) const {
    json related = json::array();
    for (const Note& note : found.notes) {
      if (note.place.line > 0)
        related.push_back({{"location",
                            {{"uri", addressOf(note.place.file)},
                             {"range", rangeOf(note.place, marksOf(note.place.file))}}},
                           {"message", note.message}});
    }
    return {{"range", rangeOf(found.place, marksOf(found.place.file))},
            {"severity", 3 - static_cast<int>(found.severity)},
            {"source", "tactus"},
            {"message", found.message + (found.hint.empty() ? "" : "\n" + found.hint)},
            {"relatedInformation", related}};
  }

  // An edit to one file can mend or break another.
  void publish() {
    if (!std::exchange(isStale_, false)) return;
    for (auto& [path, open] : open_) {
      const View view = documents_.view(path);
      json all = json::array();
      for (const Diagnostic& found : view.index.diagnostics) {
        if (found.place.file == view.file.path()) all.push_back(describe(found));
      }
      if (std::exchange(open.published, all.dump()) != all.dump()) sendDiagnostics(open.uri, all);
    }
  }

  [[nodiscard]] json locations(const View& view, std::uint32_t at, bool definitions,
                               bool uses) const {
    json all = json::array();
    const auto [before, after] = lineAround(view.file, at);
    if (const auto included = includeIn({before.begin(), after.end()}, view.file.path());
        included && !uses)
      return json::array(
          {{{"uri", addressOf(*included)}, {"range", rangeOf(Place(), ByteOrderMarks())}}});
    for (const compiler::index::Mention* mention : mentionsOf(view, at)) {
      const SourceFile& file = view.index.sources.fileOf(mention->span);
      if (mention->defines ? definitions : uses)
        all.push_back({{"uri", addressOf(file.path())},
                       {"range", rangeOf(file, mention->span, marksOf(file.path()))}});
    }
    return all;
  }

  std::optional<json> answer(const std::string& method, const json& parameters) {
    if (method == "initialize")
      return json{{"serverInfo", {{"name", "tactus"}}}, {"capabilities", capabilities()}};
    if (method == "shutdown") {
      isShutDown_ = true;
      return json();
    }
    if (!method.starts_with("textDocument/")) return std::nullopt;
    const View view =
        documents_.view(pathOf(parameters.at("textDocument").at("uri").get<std::string>()));
    const ByteOrderMarks& marks = marksOf(view.file.path());
    if (method.ends_with("/documentSymbol")) return outlineOf(view, view.index.outline, marks);
    if (method.ends_with("/formatting")) return formatting(view, marks);
    if (!parameters.contains("position")) return std::nullopt;
    const json& spot = parameters["position"];
    const std::size_t number =
        std::min(spot.at("line").get<std::size_t>(), view.file.lineCount() - 1);
    const std::string_view line = view.file.line(number + 1);
    const std::size_t column = marks.compilerColumn(number, spot.at("character"));
    const std::uint32_t at = view.offsetOf(line.substr(offsetOfUnit(line, column)));
    if (method.ends_with("/completion")) return completionsAt(view, at, marks);
    if (method.ends_with("/definition")) return locations(view, at, true, false);
    if (method.ends_with("/references"))
      return locations(view, at, parameters.value("/context/includeDeclaration"_json_pointer, true),
                       true);
    if (!method.ends_with("/hover")) return std::nullopt;
    const std::string text = hover(view, at);
    return text.empty() ? json() : json{{"contents", {{"kind", "markdown"}, {"value", text}}}};
  }

  struct Open {
    std::string uri;
    ByteOrderMarks marks;
    std::string published;
  };

  Documents documents_;
  std::map<std::string, Open> open_;
  bool isStale_ = false;
  bool isShutDown_ = false;
};

}  // namespace
}  // namespace lsp

int lspCommand(const ScriptArguments& arguments) {
  drivers::AsioReactor reactor;
  host::Terminal terminal(reactor);
  host::Host host(hostOptions(arguments, host::HostOptions::Mode::Inspect), reactor,
                  terminal.output(), terminal);
  return host.load() ? lsp::LanguageServer(host).run() : host::Refused;
}

}  // namespace tactus::tools
