#include "tools/console/json.hpp"

#include "base/text/json.hpp"

namespace tactus::tools {
namespace {

void writeTree(const Json& tree, JsonWriter& out) {
  if (tree.is_object()) {
    out.beginObject();
    for (const auto& [name, member] : tree.get_ref<const Json::object_t&>())
      writeTree(member, out.key(name));
    out.endObject();
  } else if (tree.is_array()) {
    out.beginList();
    for (const Json& item : tree) writeTree(item, out);
    out.endList();
  } else if (tree.is_string()) {
    out.value(tree.get_ref<const std::string&>());
  } else if (tree.is_number_unsigned()) {
    out.value(tree.get<std::uint64_t>());
  } else if (tree.is_number_integer()) {
    out.value(tree.get<std::int64_t>());
  } else if (tree.is_number()) {
    out.value(tree.get<double>());
  } else if (tree.is_boolean()) {
    out.value(tree.get<bool>());
  } else {
    out.null();
  }
}

}  // namespace

std::string jsonText(const Json& tree) {
  JsonWriter out;
  writeTree(tree, out);
  return out.take();
}

}  // namespace tactus::tools
