// Collects what the verifier finds, and puts cases into words.
#pragma once

#include <set>

#include "compiler/verify/facts/finding.hpp"
#include "vm/bytecode/bytecode.hpp"

namespace tactus::compiler::verify {

class Findings {
 public:
  explicit Findings(const vm::Program& program) : sources_(program.sources) {}

  [[nodiscard]] Place place(Span span) const { return sources_.place(span); }
  void warn(Span span, std::string message, std::string hint = {}, std::vector<Note> notes = {});
  // Tells the user that an analysis was incomplete.
  void admit(Span span, std::string message);
  // The notes of `diagnostic` name the lines that the case goes through. It is left out if a
  // finding of the same severity has the same lines.
  void add(Diagnostic diagnostic, std::vector<Step> steps);
  std::vector<Finding> take();

 private:
  using Lines = std::set<std::pair<std::string, std::size_t>>;

  const Sources& sources_;
  std::vector<Finding> found_;
  std::set<std::pair<Severity, Lines>> seen_;
};

// "A", "A, B and C", "A, B and 14 more".
std::string someOf(const std::vector<std::string>& names);

}  // namespace tactus::compiler::verify
