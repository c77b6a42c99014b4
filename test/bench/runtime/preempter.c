// Linked into a single-threaded program, preempts it every 100,000 ticks, and at exit prints how
// often. The linker's --wrap sends the program's polls here. This file is compiled without the
// pass, so it adds no ticks.
//
// With TIME_SLICES set, it also prints the CPU time that the program used between the preemptions.
// With SKIP_SWITCHES set, each slice ends at a poll as before, but the next one begins at once.
#include <dlfcn.h>
#include <drts/drts.h>
#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <time.h>

#include "../programs/bench.h"

enum { kSliceTicks = 100000 };

// Under the default model a tick is a nanosecond. Besides the program's slice, a period holds b for
// each of the two tasks, the margin G, and the preempter's one call. The harness checks this.
enum { kPeriodNs = kSliceTicks + 2 * 5000 + 2048 + 32, kNsPerSecond = 1000000000 };

extern __thread int64_t __drts_budget;

// libc's, since the one that the program links to reads virtual time.
static int (*real_clock_gettime)(clockid_t, struct timespec*);

static bool skips_switches;
static bool times_slices;
static int64_t slice_start_ns;
static int64_t last_cpu_ns;
static int64_t total_ns;
static int64_t polls;

static int64_t now_ns(clockid_t clock) {
  struct timespec time;
  real_clock_gettime(clock, &time);
  return (int64_t)time.tv_sec * kNsPerSecond + time.tv_nsec;
}

// The first reading after a switch is slow, so it is not the one that counts.
static void begin_slice(void) {
  if (!times_slices) {
    return;
  }
  now_ns(CLOCK_MONOTONIC);
  slice_start_ns = now_ns(CLOCK_MONOTONIC);
}

// A slice may last just 200 ns, too little for the CPU clock, which is read by a system call. That
// clock only bounds the slice, in case Linux ran another process during it.
static void end_slice(void) {
  if (!times_slices) {
    return;
  }
  const int64_t end_ns = now_ns(CLOCK_MONOTONIC);
  const int64_t reading_ns = now_ns(CLOCK_MONOTONIC) - end_ns;
  const int64_t wall_ns = end_ns - slice_start_ns - reading_ns;
  const int64_t cpu_ns = now_ns(CLOCK_THREAD_CPUTIME_ID);
  const int64_t most_ns = cpu_ns - last_cpu_ns;
  last_cpu_ns = cpu_ns;
  if (wall_ns > 0) {
    total_ns += wall_ns < most_ns ? wall_ns : most_ns;
  }
}

// A slice that ran over shortens the next, since the periods keep their places.
static void skip_switch(void) {
  __drts_budget = __drts_budget % kSliceTicks + kSliceTicks;
}

void __real___drts_poll(const void* site);
void __real___drts_poll_access(const void* site, const void* address, size_t size);

void __wrap___drts_poll(const void* site) {
  polls++;
  if (skips_switches) {
    skip_switch();
    return;
  }
  end_slice();
  __real___drts_poll(site);
  begin_slice();
}

void __wrap___drts_poll_access(const void* site, const void* address, size_t size) {
  polls++;
  if (skips_switches) {
    skip_switch();
    return;
  }
  end_slice();
  __real___drts_poll_access(site, address, size);
  begin_slice();
}

// A task with a period outranks main.
static void* run_preempter(void* argument) {
  require(drts_set_period(kPeriodNs, 0, 0) == 0, "cannot set the period");
  for (;;) {
    drts_wait_next_period();
  }
  return argument;
}

// The priority puts this before the program's constructors, which may poll.
__attribute__((constructor(101))) static void start_preempter(void) {
  skips_switches = getenv("SKIP_SWITCHES") != NULL;
  times_slices = getenv("TIME_SLICES") != NULL;
  real_clock_gettime = dlsym(RTLD_NEXT, "clock_gettime");
  require(real_clock_gettime != NULL, "cannot find libc's clock_gettime");
  pthread_t preempter;
  require(pthread_create(&preempter, NULL, run_preempter, NULL) == 0, "cannot create a thread");
  sched_yield();
  last_cpu_ns = now_ns(CLOCK_THREAD_CPUTIME_ID);
  begin_slice();
}

__attribute__((destructor(101))) static void print_total(void) {
  end_slice();
  fprintf(stderr, "preempter: %" PRId64 " polls, %" PRId64 " ns between them\n", polls, total_ns);
}
