// Going back in gdb starts from a snapshot, and finds all as it was: memory, threads, pipes,
// timers.
// RUN: rm -rf %t.d && mkdir %t.d && cd %t.d && export TMPDIR=%t.d
// RUN: %cc -O0 -g %s -o %t && env DRTS_OPTIONS=clock=virtual:record=%t.rec %t > %t.out && mv log flown
// RUN: %debug %s GDB %t.rec --from 59s -- %t > %t.log && cat %t.out >> %t.log
// RUN: FileCheck %s < %t.log --implicit-check-not=WARNING --implicit-check-not=ERROR --implicit-check-not='Running again'
// RUN: cmp flown drts-replays-*/*/files/%t.d/log
// RUN: printf 'drts time 58s\nprint 6 * 7\n' > commands
// RUN: timeout 100 drts replay --gdb --from 59s %t.rec -- %t < commands 2>&1 | grep -c '= 42' | grep -x 1
// CHECK: runs, at tick [[#TICK:]], 59000.
// GDB: print state
// CHECK: $1 = [[#STATE:]]
// GDB: break show_state
// GDB: continue
// CHECK: Breakpoint 1, show_state
// GDB: drts time 59s
// CHECK: Going back to 59000.000000 ms, from a snapshot
// CHECK: runs, at tick [[#TICK]], 59000.
// GDB: print state
// CHECK: $2 = [[#STATE]]
// GDB: drts switch -1
// CHECK: from a snapshot
// GDB: drts time -20s
// CHECK: from a snapshot
// GDB: delete
// GDB: drts end
// CHECK: state [[#LAST:]]
// CHECK: The run ends (exit)
// GDB: continue
// CHECK: exited normally
// CHECK: state [[#LAST]]
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/epoll.h>
#include <sys/random.h>
#include <sys/timerfd.h>
#include <unistd.h>

static int ends[2];
static unsigned state;

static void* consume(void* argument) {
  FILE* const log = fopen("log", "a");
  for (unsigned noise = 0; read(ends[0], &noise, sizeof noise) > 0;) {
    state = state * 3 + noise;
    fprintf(log, "%u\n", state);
  }
  fclose(log);
  return argument;
}

static void show_state(void) {
  printf("state %u\n", state);
  fflush(stdout);
}

int main(void) {
  pthread_t thread;
  const int set = epoll_create1(0);
  const int timer = timerfd_create(CLOCK_MONOTONIC, 0);
  struct epoll_event event = {EPOLLIN, {0}};
  if (pipe(ends) != 0 || pthread_create(&thread, NULL, consume, NULL) != 0 ||
      epoll_ctl(set, EPOLL_CTL_ADD, timer, &event) != 0 ||
      timerfd_settime(timer, 0, &(struct itimerspec){{0, 1000000}, {0, 1000000}}, NULL) != 0) {
    return 1;
  }
  for (int job = 0; job < 60000; job++) {
    uint64_t expiries = 0;
    unsigned noise = 0;
    if (epoll_wait(set, &event, 1, -1) != 1 || read(timer, &expiries, sizeof expiries) <= 0 ||
        getrandom(&noise, sizeof noise, 0) <= 0 || write(ends[1], &noise, sizeof noise) <= 0) {
      return 1;
    }
  }
  close(ends[1]);
  pthread_join(thread, NULL);
  show_state();
}
