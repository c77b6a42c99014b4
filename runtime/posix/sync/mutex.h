// Locking and unlocking mutexes. Each function returns an error number.
#pragma once

#include <pthread.h>

#include "posix/time/clocks.h"

namespace drts::posix {

int lock_mutex(const Call& call, pthread_mutex_t* mutex, TimeOut time_out);
int try_mutex(const Call& call, pthread_mutex_t* mutex);
int unlock_mutex(const Call& call, pthread_mutex_t* mutex);

// The same round a wait on a condition variable, during which the mutex cannot be destroyed.
int lend_mutex(const Call& call, pthread_mutex_t* mutex);
int take_back_mutex(const Call& call, pthread_mutex_t* mutex);

// Holds the mutex while it changes the ceiling. `old_ceiling` may be null.
int change_ceiling(const Call& call, pthread_mutex_t* mutex, int ceiling, int* old_ceiling);

// The caller no longer counts as the owner of this robust mutex, if it did.
void forget_robust(pthread_mutex_t* mutex);

// For a thread that ends: passes on the locks whose next owner is to learn of that.
void abandon_robust_mutexes(const Call& call);

}  // namespace drts::posix
