#include "base/config/config_file.hpp"

#include <libconfig.h++>

#include "base/config/config_text.hpp"
#include "base/text/encoding.hpp"

namespace tactus::inline base {
namespace {

Setting convert(const libconfig::Setting& from, const ConfigText& source) {
  Setting setting;
  if (from.getName() != nullptr) setting.name = from.getName();
  setting.place = source.origin(from.getSourceLine(), setting.name);
  if (from.isAggregate()) {
    setting.kind = from.isGroup() ? Setting::Kind::Group : Setting::Kind::List;
    for (int index = 0; index < from.getLength(); ++index)
      setting.children.push_back(convert(from[index], source));
  } else if (from.getType() == libconfig::Setting::TypeString) {
    setting.kind = Setting::Kind::Text;
    setting.text = decodeLegacy(from.c_str());
  } else if (from.getType() == libconfig::Setting::TypeBoolean) {
    setting.kind = Setting::Kind::Boolean;
    setting.number = static_cast<bool>(from) ? 1 : 0;
  } else {
    setting.kind = Setting::Kind::Number;
    setting.number = static_cast<double>(from);
  }
  return setting;
}

}  // namespace

Setting readConfigFile(const std::string& path) {
  std::vector<std::pair<std::string, std::string>> unused;
  return readConfigFiles(path, unused);
}

Setting readConfigFiles(const std::string& path,
                        std::vector<std::pair<std::string, std::string>>& files) {
  const ConfigText source(path);
  for (const SourceFile& file : source.files()) files.emplace_back(file.path(), file.text());
  libconfig::Config config;
  try {
    config.readString(source.text());
  } catch (const libconfig::ParseException& error) {
    const Place place = source.origin(error.getLine());
    if (std::string_view(error.getError()).starts_with("duplicate"))
      throw InputError(place, "this setting is given twice");
    throw InputError(
        place, "this line doesn't follow the syntax of a configuration file",
        R"(settings look like name = "text"; or port = 5025; and the items of a list need commas between them)");
  }
  return convert(config.getRoot(), source);
}

}  // namespace tactus::inline base
