// Reads SML files, and those that they include, into domains.
#pragma once

#include <deque>
#include <string>
#include <vector>

#include "base/diagnostics/diagnostics.hpp"
#include "compiler/input/machine_files.hpp"
#include "compiler/input/options.hpp"
#include "compiler/sml/syntax.hpp"
#include "vm/bytecode/bytecode.hpp"

namespace tactus::compiler::sml {

struct DomainSource {
  std::string name;
  std::vector<const Statement*> declarations;  // the built-in objects first
};

struct Loaded {
  std::deque<File> files;
  std::vector<DomainSource> domains;
  bool complete = true;
};

// Each .sml or .smi file is a domain. The types of an .fsm file go to every domain that has a tree.
Loaded load(const std::vector<Request>& requests, const FileReader& read, Sources& sources,
            Diagnostics& out);

}  // namespace tactus::compiler::sml
