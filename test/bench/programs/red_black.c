// Walks of trees and lists: timers in libbsd's red-black tree, and a queue of those that are due.
#include <bsd/sys/queue.h>
#include <bsd/sys/tree.h>

#include "bench.h"

enum { kTimers = 300, kTicks = 200 };

struct timer {
  uint32_t due;
  int id;
  RB_ENTRY(timer) by_time;
  TAILQ_ENTRY(timer) in_queue;
};

static int compare(const struct timer* a, const struct timer* b) {
  return a->due < b->due ? -1 : a->due > b->due ? 1 : a->id - b->id;
}

RB_HEAD(timer_tree, timer);
TAILQ_HEAD(timer_queue, timer);
// NOLINTBEGIN(readability-*,clang-analyzer-*,misc-*): these are libbsd's.
RB_PROTOTYPE(timer_tree, timer, by_time, compare)
RB_GENERATE(timer_tree, timer, by_time, compare)
// NOLINTEND(readability-*,clang-analyzer-*,misc-*)

static struct timer_tree pending = RB_INITIALIZER(&pending);
static struct timer_queue due = TAILQ_HEAD_INITIALIZER(due);

static void expire(uint32_t now) {
  struct timer* timer;
  while ((timer = RB_MIN(timer_tree, &pending)) != NULL && timer->due <= now) {
    RB_REMOVE(timer_tree, &pending, timer);
    TAILQ_INSERT_TAIL(&due, timer, in_queue);
  }
}

int main(int argc, char** argv) {
  const int repeats = repeat_count(argc, argv, 3000);
  static struct timer timers[kTimers];
  for (int i = 0; i < kTimers; i++) {
    timers[i].id = i;
    RB_INSERT(timer_tree, &pending, &timers[i]);
  }

  uint32_t random = input_seed();
  uint32_t now = 0;
  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(&random, sizeof random, 0, 255));
  WHEN_DISTURBED(watch(&checksum, sizeof checksum));
  for (int round = 0; round < repeats; round++) {
    struct timer* timer;
    for (int tick = 0; tick < BOUND(1, kTicks); tick++) {
      expire(++now);
      while ((timer = TAILQ_FIRST(&due)) != NULL) {
        TAILQ_REMOVE(&due, timer, in_queue);
        timer->due = now + 1 + next_random(&random) % 100;
        RB_INSERT(timer_tree, &pending, timer);
      }
    }
    RB_FOREACH(timer, timer_tree, &pending) {
      checksum = mix(checksum, timer->id);
    }
  }
  print_checksum(checksum);
  return 0;
}
