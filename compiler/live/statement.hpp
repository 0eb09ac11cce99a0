// Compiles what an operator types, beside a script whose variables and functions it can use.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/diagnostics/source.hpp"

namespace tactus::compiler::live {

struct EditableProgram;

// The variables that have a value when the statement begins.
struct VisibleVariables {
  std::vector<std::string> globals;
  std::vector<std::string> locals;  // they become the parameters of the statement's function
};

struct CompiledStatement {
  std::uint32_t function = 0;
  std::vector<std::uint32_t> lentStatics;  // its constants, which discardStatement() frees
  const SourceFile* text = nullptr;
  bool defines = false;     // a function, hook or branch, whose code and text stay in the program
  bool isQuestion = false;  // a lone question to a node, whose answer it prints
};

// `text` holds statements, definitions, or one expression or question whose value is to be shown.
// `origin` stands for its file in messages. Nothing if it has errors, which go to `reporter`.
std::optional<CompiledStatement> compileStatement(EditableProgram& target,
                                                  const std::string& origin,
                                                  const std::string& text, VisibleVariables visible,
                                                  Reporter& reporter);
// Removes a statement that has run from the program.
void discardStatement(EditableProgram& target, const CompiledStatement& statement);

// Whether the text ends inside a block or a list, so that a prompt should ask for more.
bool isUnfinished(const std::string& text);

}  // namespace tactus::compiler::live
