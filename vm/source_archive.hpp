// A program's text in a journal.
#pragma once

#include "vm/archive.hpp"

namespace tactus {

void archiveSources(Archive& archive, Sources& sources);
void archiveNextOffset(Archive& archive, Sources& sources);

}  // namespace tactus
