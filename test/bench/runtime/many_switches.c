// Eight periodic tasks in two phases each, which preempt one another. The argument is how many
// milliseconds of virtual time they run for.
#include <drts/drts.h>
#include <pthread.h>
#include <stdlib.h>

static int64_t run_ns;
static volatile int sink;

static void work(int64_t steps) {
  for (int64_t i = 0; i < steps; ++i) {
    sink += 1;
  }
}

static void* run(void* period_us) {
  const int64_t period_ns = *(const int64_t*)period_us * 1000;
  drts_set_period(period_ns, 0, 0);
  for (int64_t job = 0; job < run_ns / period_ns; ++job) {
    drts_phase("sense");
    work(period_ns / 500 + job * 7919 % (period_ns / 200));
    drts_phase("act");
    work(period_ns / 500);
    drts_wait_next_period();
  }
  return NULL;
}

int main(int argc, char** argv) {
  static int64_t periods_us[] = {100, 170, 290, 530, 1100, 2300, 5000, 11000};
  enum { kTasks = sizeof periods_us / sizeof *periods_us };
  run_ns = DRTS_MS(argc > 1 ? strtoll(argv[1], NULL, 10) : 1);
  pthread_t threads[kTasks];
  for (int i = 0; i < kTasks; ++i) {
    pthread_create(&threads[i], NULL, run, &periods_us[i]);
  }
  for (int i = 0; i < kTasks; ++i) {
    pthread_join(threads[i], NULL);
  }
  return 0;
}
