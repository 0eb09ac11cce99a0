// Shell completion and the man page, made from the command line's own description.
#pragma once

#include <string>
#include <vector>

namespace tactus::tools {

struct Usage {
  struct Option {
    std::vector<std::string> names;  // none for what stands by itself
    std::string value;               // FILE, DIR, {a,b} and so on; empty for a flag
    std::string help;
  };

  std::string name;
  std::string help;
  std::vector<Option> options;
};

// For bash, zsh or fish.
std::string completionScript(const std::string& shell, const std::vector<Usage>& commands);
std::string manPage(const std::string& version, const std::vector<Usage>& commands);

}  // namespace tactus::tools
