#include "testing.h"

void library_spin(const volatile int* flag) {
  while (!*flag) {
  }
}

void library_nap(void) {
  drts_phase("library");
  usleep(10);
}

#ifdef SLOW_CONSTRUCTOR
__attribute__((constructor)) static void construct(void) {
  work(DRTS_US(500));
}
#endif

#ifdef SLEEPING_CONSTRUCTOR
__attribute__((constructor)) static void construct(void) {
  usleep(500);
}
#endif
