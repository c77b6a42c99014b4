// A high task may spin for a low one on another CPU, whenever the two are pinned.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t before | not grep starvation
// RUN: %both-clocks --preempted %t after | not grep starvation
// RUN: %both-clocks --preempted %t polling | not grep 'ready for a second'
//
// On the same CPU it spins for ever, as on Linux.
// RUN: %virtual:until=2s %t same 2>&1 | grep 'starvation .* task-2 has been ready for a second'
// RUN: %virtual:until=2s:cpus=1 %t before 2>&1 | grep "see the option 'cpus'"
#include <sched.h>
#include <semaphore.h>
#include <stdatomic.h>

#include "testing.h"

enum { kRounds = 100 };

static atomic_int ball;
static sem_t go;
static int waits_for_main, polls;

static void* play(void* cpu) {
  const int side = sem_trywait(&go) == 0 ? 0 : 1;
  pin(pthread_self(), (int)(intptr_t)cpu);
  if (waits_for_main) {
    usleep(1000);
  }
  for (int round = 0; round < kRounds; round++) {
    while (ball % 2 != side) {
      if (polls) {
        usleep(1);
      }
    }
    ball++;
  }
  return NULL;
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 2);
  // Otherwise the first task keeps main from starting the second, until main gets a spare CPU.
  polls = strcmp(argv[1], "polling") == 0;
  waits_for_main = strcmp(argv[1], "after") != 0 && !polls;
  EXPECT_OK(sem_init(&go, 0, 1));
  const pthread_t high = start(80, play, (void*)0);
  const pthread_t low = start(10, play, strcmp(argv[1], "same") != 0 ? (void*)2 : (void*)0);
  join(high);
  join(low);
  EXPECT_EQ(ball, 2 * kRounds);
  return 0;
}
