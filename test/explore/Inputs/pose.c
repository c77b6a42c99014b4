// The program of pose-v*.drts, which hold only as long as no line here moves.
#include <assert.h>
#include <drts/drts.h>
#include <pthread.h>

static int x, y;

static void* navigate(void* unused) {
  pthread_setname_np(pthread_self(), "navigate");
  drts_set_period(DRTS_MS(4), 0, 0);
  for (int step = 1; step <= 4; step++) {
    x = step;
    y = step;
    drts_wait_next_period();
  }
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, navigate, NULL);
  pthread_setname_np(pthread_self(), "control");
  drts_set_period(DRTS_MS(1), 0, DRTS_US(700));
  for (int job = 0; job < 16; job++) {
    assert(x == y);
    drts_wait_next_period();
  }
  return pthread_join(thread, NULL);
}
