// What all forks of a snapshot share and could change, but for files that have a name: shared
// mappings, files without a name, and locks on files.
#pragma once

namespace drts::posix {

// Keeps a copy of it. Returns null, or why it cannot.
const char* save_shared_data();

// Undoes what the last fork has done to it. Returns false if it cannot.
bool restore_shared_data();

}  // namespace drts::posix
