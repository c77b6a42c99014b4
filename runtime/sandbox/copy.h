// Brings live files into the replay's folder, where the program may change them.
#pragma once

#include "sandbox/lookup.h"

namespace drts::sandbox {

// Makes sure that files/ has the folder at `path`, which the program sees.
int copy_folders(std::string_view path);

// Makes the entry private, without what is in it if it is a folder. The program's descriptors of
// the live file become descriptors of the copy, so that they show what it writes.
int copy_entry(Entry& entry, bool keeps_data = true);

// The same with all that is below it, which may be so many folders deep.
int copy_tree(Entry& entry, int depth = 32);

// Makes a regular file at `to` with what `from` holds, or empty if `from` is null.
int copy_data(const char* from, const char* to);

}  // namespace drts::sandbox
