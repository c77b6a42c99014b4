// The planner stores the two ends of a range one after the other, with no call between them. The
// controller may see one new end and one old.
//
// Preemptions: 1
#include <drts/drts.h>

#include "common.h"

static pthread_mutex_t corridor_lock;
static volatile struct {
  int floor;
  int ceiling;
} corridor = {0, 50};

static void guard(int (*action)(pthread_mutex_t*)) {
#ifdef MENDED
  action(&corridor_lock);
#else
  (void)action;
#endif
}

static void* controller(void* unused) {
  become("controller", 0);
  drts_set_period(DRTS_MS(1), 0, DRTS_US(200));
  for (int job = 0; job < 14; ++job) {
    guard(pthread_mutex_lock);
    const int room = corridor.ceiling - corridor.floor;
    guard(pthread_mutex_unlock);
    assert(room > 0);
    work(110);
    drts_wait_next_period();
  }
  return unused;
}

static void* planner(void* unused) {
  become("planner", 0);
  drts_set_period(DRTS_MS(4), 0, DRTS_US(300));
  for (int leg = 1; leg <= 3; ++leg) {
    work(700);
    guard(pthread_mutex_lock);
    corridor.floor = 100 * leg;
    corridor.ceiling = 100 * leg + 50;
    guard(pthread_mutex_unlock);
    work(300);
    drts_wait_next_period();
  }
  return unused;
}

int main(void) {
  init_inheriting(&corridor_lock);
  RUN_THREADS(controller, planner);
}
