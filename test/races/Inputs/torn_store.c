// The planner publishes a whole trajectory with one assignment, and takes that for atomic.
//
// Preemptions: 1
#include <drts/drts.h>

#include "common.h"

enum { kPoints = 24 };

static pthread_mutex_t guard;
static struct Trajectory {
  int points[kPoints];
} published;

static void* follower(void* unused) {
  become("follower", 0);
  drts_set_period(DRTS_MS(1), 0, DRTS_US(200));
  for (int job = 0; job < 12; ++job) {
    IF_MENDED(pthread_mutex_lock(&guard));
    assert(published.points[0] == published.points[kPoints - 1]);
    IF_MENDED(pthread_mutex_unlock(&guard));
    work(50);
    drts_wait_next_period();
  }
  return unused;
}

static void* planner(void* unused) {
  become("planner", 0);
  drts_set_period(DRTS_MS(4), 0, DRTS_US(300));
  for (int leg = 1; leg <= 3; ++leg) {
    struct Trajectory next;
    for (int i = 0; i < kPoints; ++i) {
      next.points[i] = leg;
    }
    work(400);
    IF_MENDED(pthread_mutex_lock(&guard));
    published = next;
    IF_MENDED(pthread_mutex_unlock(&guard));
    drts_wait_next_period();
  }
  return unused;
}

int main(void) {
  init_inheriting(&guard);
  RUN_THREADS(follower, planner);
}
