#include "platform/with_cleanup.h"

#include <pthread.h>

void drts_with_cleanup(void (*function)(void*), void (*cleanup)(void*), void* argument) {
  pthread_cleanup_push(cleanup, argument);
  function(argument);
  pthread_cleanup_pop(0);
}
