// What --jit-report says.
#pragma once

#include <deque>
#include <map>
#include <string>

#include "base/time/nanoseconds.hpp"

namespace tactus::vm::jit {

// What has happened at one entrance. The record outlasts an edit of its function.
struct Record {
  std::string what;     // "scan.seq:3: the loop"
  std::string refusal;  // why it isn't compiled
  std::size_t versions = 0;
  std::size_t instructions = 0;
  std::size_t inlinedCalls = 0;
  Nanoseconds compileTime = 0;
  std::size_t entries = 0;
  std::map<std::string, std::size_t> fallbacks;  // by place and cause
};

std::string describe(const std::deque<Record>& records);

}  // namespace tactus::vm::jit
