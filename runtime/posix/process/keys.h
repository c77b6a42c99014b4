// Thread-specific keys. A task ends in the last round of their destructors, in one of its own, so
// that one runs the destructors that libc would call after it.
#pragma once

#include <pthread.h>

namespace drts::posix {

void note_key(pthread_key_t key, void (*destructor)(void*));
void destroy_values_after(pthread_key_t own);

}  // namespace drts::posix
