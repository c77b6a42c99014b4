// Preloaded, this stands for a libc that keeps something in another place. A macro says what.
#include <pthread.h>
#include <stdint.h>
#include <string.h>
#include <time.h>

#ifdef MOVED_CONDITION
// Only the runtime looks at a private condition variable, so any layout will do.
int pthread_cond_init(pthread_cond_t* condition, const pthread_condattr_t* attributes) {
  uint32_t words[sizeof *condition / sizeof(uint32_t)] = {0};
  clockid_t clock = CLOCK_REALTIME;
  int sharing = PTHREAD_PROCESS_PRIVATE;
  if (attributes != NULL) {
    pthread_condattr_getclock(attributes, &clock);
    pthread_condattr_getpshared(attributes, &sharing);
  }
  words[MOVED_CONDITION] =
      (clock == CLOCK_MONOTONIC ? 16 : 0) | (sharing != PTHREAD_PROCESS_PRIVATE ? 4 : 0);
  memcpy(condition, words, sizeof words);
  return 0;
}
#endif

#ifdef BLANK
// The object shows none of its attributes.
int blank(void* object) __asm__(BLANK);
int blank(void* object) {
  memset(object, 0, 16);
  return 0;
}
#endif
