// Reading the names in a folder, as the program sees them.
#pragma once

#include <dirent.h>

namespace drts::posix {

// The runtime's opendir and closedir, which the program cannot replace.
DIR* open_folder(int folder, const char* path);
int close_folder(DIR* folder);

// scandir and glob list a folder by calls within libc. This says whether those would miss
// something: the recording, the sandbox's changes, or the CPUs that the program is shown.
bool needs_own_listing(const char* path);

}  // namespace drts::posix
