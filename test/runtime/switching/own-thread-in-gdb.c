// A task is on its own kernel thread when it crashes, and soon after a debugger has attached. gdb
// finds its thread-local variables only there.
// REQUIRES: x86_64-host
// RUN: %cc -O0 -g %s -o %t && rm -f %t.ready
// DEFINE: %{start} = %virtual:watchdog=0 timeout 120 %t %t.ready & until test -s %t.ready; do sleep 0.05; done
// DEFINE: %{gdb} = timeout 120 gdb -nx -batch -p $(cat %t.ready)

// RUN: %{start}; %{gdb} -ex 'shell sleep 0.2' -ex 'break turn if argument == 2' -ex 'ignore 1 100' \
// RUN:   -ex continue -ex 'print number' -ex 'print argument' -ex kill | FileCheck %s
// CHECK: $1 = 2
// CHECK: $2 = 2

// The second stop is where the core would be dumped.
// RUN: rm %t.ready; %{start}; %{gdb} -ex 'set var crashes = 1' -ex 'handle SIGSEGV nostop' \
// RUN:   -ex 'break raise' -ex continue -ex 'print number' -ex kill \
// RUN:   | FileCheck %s --check-prefix=CRASH --implicit-check-not='"first" hit'
// CRASH: $1 = 2
#include <sched.h>
#include <sys/prctl.h>

#include "testing.h"

static _Thread_local long number;
static volatile int crashes;
static const char* ready;

static void turn(long argument) {
  if (crashes && argument == 2) {
    *(volatile long*)argument = 0;  // NOLINT(performance-no-int-to-ptr)
  }
  sched_yield();
}

static void* run(void* argument) {
  number = (long)argument;
  for (long i = 0;; i++) {
    turn(number);
    if (number == 1 && i == 10) {
      name_task("first");  // From here on, its kernel thread runs both.
      FILE* const file = fopen(ready, "w");
      fprintf(file, "%d\n", getpid());
      fclose(file);
    }
  }
}

int main(int argc, char** argv) {
  ready = argv[argc - 1];
  prctl(PR_SET_PTRACER, PR_SET_PTRACER_ANY);
  start(0, run, (void*)1);
  join(start(0, run, (void*)2));
}
