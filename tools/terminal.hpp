// The process's standard output and standard error.
#pragma once

#include <optional>

#include "tools/background_writer.hpp"
#include "vm/diagnostic.hpp"

namespace tactus {

class Terminal final : public Reporter {
 public:
  explicit Terminal(AsioReactor& reactor);

  BackgroundWriter& output() { return output_; }
  BackgroundWriter& errors() { return separateErrors_ ? *separateErrors_ : output_; }
  void report(Diagnostic diagnostic) override;
  // To standard error.
  void log(std::string_view text);

 private:
  BackgroundWriter output_;
  // If both go to one place they share a writer, which keeps their order.
  std::optional<BackgroundWriter> separateErrors_;
  bool colour_;
};

}  // namespace tactus
