// Tables of inputs, each with what a parser must make of it, written as text.
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <initializer_list>
#include <string>
#include <vector>

#include "base/diagnostics/diagnostic.hpp"

namespace tactus {

struct ParserCase {
  std::string input;
  std::string expected;
};

// `line:column message`.
inline std::string placed(const Diagnostic& found) {
  return std::to_string(found.place.line) + ':' + std::to_string(found.place.column) + ' ' +
         found.message;
}

// A line for each.
inline std::string placed(const std::vector<Diagnostic>& all) {
  std::string lines;
  for (const Diagnostic& found : all) lines += placed(found) + '\n';
  return lines;
}

// Where `describe` throws an InputError, the case must expect its place and message.
inline void expectCases(const std::function<std::string(const std::string&)>& describe,
                        std::initializer_list<ParserCase> cases) {
  for (const auto& [input, expected] : cases) {
    std::string actual;
    try {
      actual = describe(input);
    } catch (const InputError& error) {
      actual = placed(error.diagnostic);
    }
    EXPECT_EQ(actual, expected) << "for: " << input;
  }
}

}  // namespace tactus
