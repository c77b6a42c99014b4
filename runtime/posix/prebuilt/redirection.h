// Prebuilt code can read real time or randomness, or enter the kernel, without libc. On x86-64 the
// runtime finds each such instruction, and replaces it with a jump to its own model.
#pragma once

namespace drts::posix {

// For the executable, and the libraries that have been loaded since the last call.
void redirect_prebuilt_code();

}  // namespace drts::posix
