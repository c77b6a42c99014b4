// A debugger that comes late, and a core dump, show every task's backtrace.
// REQUIRES: x86_64-host
// RUN: %cc -g %s -o %t
// RUN: rm -f %t.ready %t.core; %virtual:watchdog=0 timeout 120 %t %t.ready & \
// RUN:   until test -s %t.ready; do sleep 0.05; done; \
// RUN:   gdb -nx -batch -p $(cat %t.ready) -ex 'thread apply all bt' -ex 'gcore %t.core' -ex kill \
// RUN:     > %t.live 2>&1
// RUN: gdb -nx -batch %t %t.core -ex 'thread apply all bt' > %t.dead 2>&1; rm %t.core
// RUN: for file in %t.live %t.dead; do for function in first second last main; do \
// RUN:   test $(sed -n '/^Thread [0-9]/,$p' $file | grep -cE "^#.* $function \(") = 1 || exit; done; done
#include <semaphore.h>
#include <sys/prctl.h>

#include "testing.h"

static sem_t never;

static void* first(void* argument) {
  usleep(100);
  sem_wait(&never);
  return argument;
}

static void* second(void* argument) {
  usleep(200);
  sem_wait(&never);
  return argument;
}

static void* last(void* path) {
  usleep(300);
  FILE* const file = fopen(path, "w");
  fprintf(file, "%d\n", getpid());
  fclose(file);
  for (;;) {
    work(DRTS_MS(1));
  }
}

int main(int argc, char** argv) {
  prctl(PR_SET_PTRACER, PR_SET_PTRACER_ANY);
  sem_init(&never, 0, 0);
  start(1, first, NULL);
  start(1, second, NULL);
  join(start(1, last, argv[argc - 1]));
}
