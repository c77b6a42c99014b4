// What a folder holds, as the program sees it.
#pragma once

#include "sandbox/lookup.h"

namespace drts::sandbox {

bool is_empty(const Entry& folder);

// For a folder that is both live and private: gives a third, which has an empty file of the right
// name and type for each entry. libc can read that as it reads any folder.
int make_listing(const Entry& folder, Path& listing);

// Makes the folders that lead to a path in views/.
void make_way_to(const Path& view);

}  // namespace drts::sandbox
