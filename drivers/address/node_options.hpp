// A node's settings, as its driver reads them.
#pragma once

#include <list>

#include "base/config/settings_reader.hpp"
#include "drivers/driver.hpp"

namespace tactus::drivers {

// Errors are thrown as InputError.
class NodeOptions final : public driver::Settings, private Reporter {
 public:
  // `query` is `key=value&…`, whose values replace the group's.
  NodeOptions(Setting group, std::string_view query, const Place& placeOfQuery, Reporter& warnings);

  std::optional<std::string> text(const std::string& key) override { return reader_.text(key); }
  std::optional<double> number(const std::string& key) override { return reader_.number(key); }
  std::optional<std::size_t> whole(const std::string& key, std::size_t lowest,
                                   std::size_t highest) override {
    return reader_.whole(key, lowest, highest);
  }
  std::optional<driver::Duration> duration(const std::string& key) override;
  std::optional<std::size_t> choice(const std::string& key,
                                    const std::vector<std::string>& names) override;
  std::vector<driver::Settings*> groups(const std::string& key) override;
  [[noreturn]] void refuse(const std::string& key, const std::string& why) override;

  SettingsReader& reader() { return reader_; }
  void warnOfUnknownKeys();

 private:
  void report(Diagnostic diagnostic) override;

  Setting group_;
  Reporter& warnings_;
  SettingsReader reader_;
  std::list<NodeOptions> children_;
};

}  // namespace tactus::drivers
