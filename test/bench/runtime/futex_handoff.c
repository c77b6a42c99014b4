// The floor for a task switch: two threads pass the turn with a futex and nothing else.
// Each repeat is two hand-offs. The harness pins the process to one CPU.
#include <linux/futex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "../programs/bench.h"

// A turn is 1 once given, 0 once taken, and kAsleep while its thread waits.
enum { kAsleep = -1 };

static int repeats;
static atomic_int main_turn;
static atomic_int partner_turn;

// The woken thread often preempts its waker before that has slept. Waking it all the same would
// waste a system call, and flatter drts.
static void give(atomic_int* turn) {
  if (atomic_fetch_add(turn, 1) == kAsleep) {
    syscall(SYS_futex, turn, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
  }
}

static void take(atomic_int* turn) {
  atomic_fetch_sub(turn, 1);
  while (atomic_load(turn) == kAsleep) {
    syscall(SYS_futex, turn, FUTEX_WAIT_PRIVATE, kAsleep, NULL, NULL, 0);
  }
}

static void* run_partner(void* argument) {
  for (int i = 0; i < repeats; i++) {
    take(&partner_turn);
    give(&main_turn);
  }
  return argument;
}

int main(int argc, char** argv) {
  repeats = repeat_count(argc, argv, 50000);
  pthread_t partner;
  require(pthread_create(&partner, NULL, run_partner, NULL) == 0, "cannot create a thread");
  for (int i = 0; i < repeats; i++) {
    give(&partner_turn);
    take(&main_turn);
  }
  pthread_join(partner, NULL);
  return 0;
}
