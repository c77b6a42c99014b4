// ASan leaves the schedule as it is, and addresses repeat.
// RUN: %cc %s -o %t.plain
// RUN: %cc -g -fsanitize=address %s -o %t
// RUN: %both-clocks --preempted %t
// RUN: diff <(%hash-of "" %t) <(%hash-of "" %t.plain)
//
// It finds a use after free that needs a preemption, and the trace and the summary are whole.
// RUN: %exits 1 %virtual:trace=%t.trace:summary=%t.json:watchdog=20ms %t free | FileCheck %s
// RUN: grep '"repeatable": true' %t.json && drts dump %t.trace | grep '^end.*status=1'
// CHECK: heap-use-after-free
// CHECK: in main {{.*}}asan.c:
// CHECK: freed by thread T
//
// It checks the buffers of the calls that drts intercepts, and finds leaks.
// RUN: export ASAN_OPTIONS=symbolize=0
// RUN: %exits 1 %virtual %t read | grep heap-buffer-overflow
// RUN: %exits 1 %virtual %t leak | grep 'Direct leak of 77 byte'
//
// UBSan reports, and the program goes on with its own signal handlers under the schedule.
// RUN: %cc -fsanitize=undefined %s -o %t.ubsan
// RUN: %both-clocks --preempted %t.ubsan overflow | grep 'asan.c:.*signed integer overflow'
#include <limits.h>
#include <signal.h>

#include "testing.h"

static const char* mistake = "";
static int* volatile counter;

static int is_mistake(const char* name) {
  return strcmp(mistake, name) == 0;
}

static void* replace_counter(void* argument) {
  usleep(20);
  if (is_mistake("free")) {
    free(counter);
  }
  void* block = malloc(77);
  printf("%p %p\n", block, (void*)&block);
  if (!is_mistake("leak")) {
    free(block);
  }
  return argument;
}

static void* keep(void* block) {
  free(block);
  return NULL;
}

static void count_alarm(int signal) {
  *counter += signal;
}

int main(int argc, char** argv) {
  mistake = argc > 1 ? argv[1] : "";
  counter = calloc(1, sizeof *counter);
  const pthread_t thread = start(1, replace_counter, NULL);
  work(DRTS_US(100));
  *counter += 1;
  join(thread);

  signal(SIGALRM, count_alarm);
  ualarm(10, 0);
  work(DRTS_US(100));
  *counter += is_mistake("overflow") ? INT_MAX : 0;

  int ends[2];
  EXPECT_OK(pipe(ends));
  EXPECT_EQ(write(ends[1], "12345678", 8), 8);
  EXPECT(read(ends[0], counter, is_mistake("read") ? 8 : 4) > 0);
  free(counter);

  // The argument of a thread that has yet to run is no leak.
  EXPECT_OK(pthread_detach(start(0, keep, malloc(33))));
}
