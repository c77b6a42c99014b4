// Mutexes, for condition variables to use too. Each function returns an error number.
#pragma once

#include <pthread.h>

#include "posix/clocks.h"

namespace drts::posix {

int lock_mutex(const Call& call, pthread_mutex_t* mutex, TimeOut time_out);
int unlock_mutex(const Call& call, pthread_mutex_t* mutex);

}  // namespace drts::posix
