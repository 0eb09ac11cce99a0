// A program's text in a journal.
#pragma once

#include "vm/bytecode/archive.hpp"

namespace tactus::vm {

void archiveSources(Archive& archive, Sources& sources);
void archiveNextOffset(Archive& archive, Sources& sources);

}  // namespace tactus::vm
