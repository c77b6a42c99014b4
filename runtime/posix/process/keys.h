// Thread-specific keys. A task ends in the destructor of the runtime's own key, in libc's last
// round of destructors. libc would call those of later keys after that, so the runtime runs them
// first.
#pragma once

#include <pthread.h>

namespace drts::posix {

void note_key(pthread_key_t key, void (*destructor)(void*));
void destroy_values_after(pthread_key_t own);

}  // namespace drts::posix
