// What the history keeps about a run.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "data/store/store.hpp"
#include "vm/values/value.hpp"

namespace tactus::vm {
class Core;
}

namespace tactus::data {

class Points;

struct RunText {
  std::string_view role;  // "script" or "configuration"
  std::string path;
  std::string text;
};

// It writes about the store's current run.
class RunRecord {
 public:
  RunRecord(vm::Core& core, Store& store, Points& points)
      : core_(core), store_(store), points_(points) {}

  // `source` gives the files as they are when it is called.
  void setTextSource(std::function<std::vector<RunText>()> source) {
    textSource_ = std::move(source);
  }

  // `given` overrules the script's PARAMs.
  void begin(const vm::Map& given);
  void beginCycle();
  // Stores the scripts and configuration files that have changed.
  void addTexts();
  void end(std::string_view outcome);

 private:
  void addParameter(std::string_view name, vm::Value value);
  [[nodiscard]] Nanoseconds now() const;

  vm::Core& core_;
  Store& store_;
  Points& points_;
  std::function<std::vector<RunText>()> textSource_;
  std::map<std::string, std::string> digests_;  // by path, in this run
  std::map<std::string, std::string> stored_;   // the same, in this process
};

}  // namespace tactus::data
