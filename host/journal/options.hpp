// What the command line says about the journal.
#pragma once

#include <optional>
#include <string>

namespace tactus::host {

struct JournalOptions {
  std::string folder;  // empty for no journal
  bool resumes = false;
  std::optional<bool> resendsDoubtful;  // the operator's choice, if it has been made
  bool acceptsLoss = false;             // goes on even if stored data is missing
};

}  // namespace tactus::host
