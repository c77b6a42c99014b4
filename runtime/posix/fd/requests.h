// What drts knows of ioctl's requests.
#pragma once

#include <cstddef>

namespace drts::posix {

// How much it writes to its argument, and how much of that a recording of version 1 has.
size_t output_size(unsigned long request);
size_t output_size_in_version_1(unsigned long request);

// Whether it may write anywhere else, which no recording keeps. `argument` is what the kernel has
// just filled in, or null.
bool may_give_more(unsigned long request, const void* argument);

// Whether it only sets something, or gives what is the same in every run.
bool is_steady(unsigned long request);

// Whether it may change a file or a disk.
bool changes_file(unsigned long request);

}  // namespace drts::posix
