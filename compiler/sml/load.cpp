#include "compiler/sml/load.hpp"

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

#include "base/limits.hpp"
#include "base/system/text_file.hpp"
#include "base/text/strings.hpp"
#include "compiler/sml/parser.hpp"

namespace tactus::compiler::sml {
namespace {

// hierarchy.cpp gives &ALLOC its effect, and the host reads the level of &DOMAIN.
constexpr const char* builtInObjects = R"(object: &ALLOC
  state: AVAILABLE
    action: ALLOCATE
      move_to ALLOCATED
  state: ALLOCATED
    action: RELEASE
      move_to AVAILABLE
object: &DOMAIN
  parameters: int DIAG_LEVEL = 0
  state: RUNNING
    action: DIAG(int LEVEL)
      set DIAG_LEVEL = LEVEL
)";

class Loader {
 public:
  Loader(Loaded& loaded, const FileReader& read, Sources& sources, Diagnostics& out)
      : loaded_(loaded), read_(read), sources_(sources), out_(out) {}

  void run(const std::vector<Request>& requests) {
    std::vector<const Request*> types;
    for (const Request& request : requests) {
      if (isTypeFile(request.file.path)) {
        types.push_back(&request);
      } else if (beginDomain(request)) {
        add(request, loaded_.domains.size() - 1, 0);
      }
    }
    if (types.empty()) return;
    std::vector<std::size_t> users;
    for (std::size_t domain = 0; domain < loaded_.domains.size(); ++domain) {
      const auto& declarations = loaded_.domains[domain].declarations;
      if (std::any_of(declarations.begin(), declarations.end(),
                      [](const Statement* s) { return s->kind == Statement::Kind::Node; })) {
        users.push_back(domain);
      }
    }
    // Types that no tree uses are still checked.
    if (users.empty() && beginDomain({{"&TYPES"}})) users.push_back(loaded_.domains.size() - 1);
    for (const std::size_t domain : users) {
      for (const Request* request : types) add(*request, domain, 0);
    }
  }

 private:
  bool beginDomain(const Request& request) {
    const std::string& path = request.file.path;
    const std::string name = toUpper(std::filesystem::path(path).stem().string());
    const auto [earlier, isNew] = pathsOfDomains_.try_emplace(name, path);
    if (!isNew && fileIdentity(earlier->second) != fileIdentity(path)) {
      out_.error(request.at, "{} and {} would both be the domain {}", earlier->second, path, name)
          .hint("a domain is named after its file");
      loaded_.complete = false;
    }
    if (!isNew) return false;
    loaded_.domains.push_back({name});
    add({{"<built-in>", builtInObjects}}, loaded_.domains.size() - 1, 0);
    return true;
  }

  void add(const Request& request, std::size_t domain, std::size_t depth) try {
    const std::string identity = fileIdentity(request.file.path);
    if (!added_.emplace(domain, identity).second) return;
    if (depth > limits::nesting)
      throw InputError(
          {}, fmt::format("includes are nested deeper than the limit of {}", limits::nesting));
    const File*& file = parsed_[identity];
    if (file == nullptr) {
      const InputFile& input = request.file;
      file = &loaded_.files.emplace_back(
          parser_.parse(sources_.addOnce(input.path, read_(input)), out_));
      loaded_.complete = loaded_.complete && file->complete;
    }
    for (const Statement& declaration : file->declarations) {
      if (declaration.kind != Statement::Kind::Include) {
        loaded_.domains[domain].declarations.push_back(&declaration);
      } else if (!declaration.broken) {
        add({{includedPath(sources_.fileOf(declaration.span).path(), declaration.name.text)},
             declaration.name.span},
            domain, depth + 1);
      }
    }
  } catch (const InputError& error) {
    out_.add(error, request.at);
    loaded_.complete = false;
  }

  Loaded& loaded_;
  const FileReader& read_;
  Sources& sources_;
  Diagnostics& out_;
  FileParser parser_;
  std::map<std::string, const File*> parsed_;
  std::map<std::string, std::string> pathsOfDomains_;
  std::set<std::pair<std::size_t, std::string>> added_;
};

}  // namespace

Loaded load(const std::vector<Request>& requests, const FileReader& read, Sources& sources,
            Diagnostics& out) {
  Loaded loaded;
  if (!requests.empty()) Loader(loaded, read, sources, out).run(requests);
  return loaded;
}

}  // namespace tactus::compiler::sml
