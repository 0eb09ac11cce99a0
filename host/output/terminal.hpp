// The process's standard output and standard error.
#pragma once

#include <optional>

#include "base/diagnostics/diagnostic.hpp"
#include "host/output/background_writer.hpp"

namespace tactus::host {

class Terminal final : public Reporter, public stdlib::Output {
 public:
  explicit Terminal(drivers::AsioReactor& reactor);

  BackgroundWriter& output() { return output_; }
  BackgroundWriter& errors() { return separateErrors_ ? *separateErrors_ : output_; }
  void report(Diagnostic diagnostic) override;
  // Writes to standard error.
  void log(std::string_view text);
  // Writes to standard output.
  void write(std::string_view text) override;
  [[nodiscard]] bool backlogged() const override { return output_.backlogged(); }
  void whenDrained(const std::function<void()>& callback) override {
    output_.whenDrained(callback);
  }
  // A line on standard error that is rewritten in place, and gives way to any other text.
  void showStatus(std::string_view text);

 private:
  BackgroundWriter output_;
  // If both go to one place they share a writer, which keeps their order.
  std::optional<BackgroundWriter> separateErrors_;
  bool colour_;
  bool showsStatus_ = false;
};

// Whether it is a terminal that understands control sequences.
bool isSmartTerminal(int descriptor);
bool wantsColour(int descriptor);

}  // namespace tactus::host
