// Reading the names in a folder, as the program sees them.
#pragma once

#include <dirent.h>

namespace drts::posix {

// The runtime's opendir and closedir, which the program cannot replace.
DIR* open_folder(int folder, const char* path);
int close_folder(DIR* folder);

// Whether the functions of libc's that list a folder by themselves would miss something.
bool needs_own_listing(const char* path);

}  // namespace drts::posix
