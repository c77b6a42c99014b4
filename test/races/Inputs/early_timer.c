// Start-up arms a timer and then loads the table that its callback uses. On a slow day the first
// callback comes before the table.
//
// Preemptions: 1
#include <semaphore.h>
#include <signal.h>
#include <stdlib.h>

#include "common.h"

struct table {
  int gains[4];
};

static struct table* _Atomic table;
static sem_t ticked;

static void on_tick(union sigval channel) {
  if (table->gains[channel.sival_int] != 0) {
    sem_post(&ticked);
  }
}

static void start_timer(void) {
  struct sigevent event = {.sigev_notify = SIGEV_THREAD, .sigev_notify_function = on_tick};
  const struct itimerspec every_ms = {.it_interval.tv_nsec = MS, .it_value.tv_nsec = MS};
  timer_t timer;
  timer_create(CLOCK_MONOTONIC, &event, &timer);
  timer_settime(timer, 0, &every_ms, NULL);
}

static void load_table(void) {
  struct table* loaded = malloc(sizeof *loaded);
  for (int i = 0; i < 4; ++i) {
    work(190);
    loaded->gains[i] = i + 1;
  }
  table = loaded;
}

int main(void) {
  sem_init(&ticked, 0, 0);
#ifdef MENDED
  load_table();
  start_timer();
#else
  start_timer();
  load_table();
#endif
  for (int tick = 0; tick < 3; ++tick) {
    sem_wait(&ticked);
  }
}
