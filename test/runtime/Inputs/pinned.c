// Three tasks lose updates of one counter, while a fourth wakes often. Each argument is the CPU of
// one of the three, and with none they are not pinned.
#include <sched.h>

#include "testing.h"

static volatile unsigned counter;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void* count(void* unused) {
  for (int job = 0; job < 5; job++) {
    usleep(300);
    for (int i = 0; i < 20000; i++) {
      const unsigned seen = counter;
      for (volatile int pause = 0; pause < 2; pause = pause + 1) {
      }
      counter = seen + 1;
    }
    EXPECT_OK(pthread_mutex_lock(&lock));
    work(30000);
    EXPECT_OK(pthread_mutex_unlock(&lock));
  }
  return unused;
}

int main(int argc, char** argv) {
  pthread_t threads[4];
  for (int i = 0; i < 3; i++) {
    threads[i] = start(10 + i, count, NULL);
    if (i + 1 < argc) {
      pin(threads[i], argv[i + 1][0] - '0');
    }
  }
  threads[3] = start(50, interrupt_often, NULL);
  for (int i = 0; i < 4; i++) {
    join(threads[i]);
  }
  printf("counter %u\n", counter);
  return 0;
}
