// A run's NeXus file. It is made from what is stored and nothing else, so it can be made after a
// crash.
#pragma once

#include "data/files/folder.hpp"

namespace tactus::data {

class NexusGroup;

// Writes the file of a run that has ended, and whose files are complete. Throws StorageError.
void writeSummary(const DataFolder& folder, RunNumber run);

// Writes the file's part on streams. Gives the path of the one to plot, from `entry`, if there is
// any.
std::string addStreams(NexusGroup& entry, const DataFolder& folder, RunNumber run);

}  // namespace tactus::data
