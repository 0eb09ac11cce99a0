// How often each node got each command, and the extremes of its values.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace tactus::host {

class CommandTally {
 public:
  void add(std::string_view name, std::string_view line);
  [[nodiscard]] std::string describe() const;

 private:
  struct Argument {
    std::set<double> extremes;
    std::set<std::string> words;
  };
  struct Header {
    std::string written;
    std::size_t count = 0;
    std::vector<Argument> arguments;
  };
  struct Node {
    std::map<std::string, Header> headers;
    std::size_t commands = 0;
    std::size_t questions = 0;
    // A wait asks the same many times.
    std::string lastQuestion;
    Header* lastAsked = nullptr;
  };

  static void note(std::string_view written, Argument& argument);
  static std::string describe(const Argument& argument);

  std::map<std::string, Node, std::less<>> nodes_;
};

}  // namespace tactus::host
