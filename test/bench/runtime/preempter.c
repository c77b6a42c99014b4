// Linked into a single-threaded program, preempts it every 100,000 ticks, and at exit prints the
// CPU time that it used between the preemptions. The linker's --wrap sends the program's polls
// here. This file is compiled without the pass, so it adds no ticks.
#include <dlfcn.h>
#include <drts/drts.h>
#include <pthread.h>
#include <sched.h>
#include <time.h>

#include "../programs/bench.h"

// Under the default model a tick is a nanosecond. Besides the program's slice, a period holds b for
// each of the two tasks, the margin G, and the preempter's one call. The harness checks this.
enum { kPeriodNs = 100000 + 2 * 5000 + 2048 + 32, kNsPerSecond = 1000000000 };

// libc's, since the one that the program links to reads virtual time.
static int (*real_clock_gettime)(clockid_t, struct timespec*);

static int64_t slice_start_wall_ns;
static int64_t slice_start_cpu_ns;
static int64_t total_ns;
static int64_t polls;

// Each slice holds one reading of the wall clock. The least cost seen is sure not to overstate it.
static int64_t reading_ns = INT64_MAX;

static int64_t now_ns(clockid_t clock) {
  struct timespec time;
  real_clock_gettime(clock, &time);
  return (int64_t)time.tv_sec * kNsPerSecond + time.tv_nsec;
}

static int64_t least(int64_t a, int64_t b) {
  return a < b ? a : b;
}

static void begin_slice(void) {
  slice_start_cpu_ns = now_ns(CLOCK_THREAD_CPUTIME_ID);
  const int64_t before_ns = now_ns(CLOCK_MONOTONIC);
  slice_start_wall_ns = now_ns(CLOCK_MONOTONIC);
  reading_ns = least(reading_ns, slice_start_wall_ns - before_ns);
}

// Both clocks can only overstate a slice, which may last just a microsecond: the wall clock by the
// time that Linux gave to other processes, and the CPU clock by the system call that reads it.
static void end_slice(void) {
  const int64_t wall_ns = now_ns(CLOCK_MONOTONIC) - slice_start_wall_ns;
  const int64_t cpu_ns = now_ns(CLOCK_THREAD_CPUTIME_ID) - slice_start_cpu_ns;
  total_ns += least(wall_ns, cpu_ns);
}

void __real___drts_poll(const void* site);
void __real___drts_poll_access(const void* site, const void* address, size_t size);

void __wrap___drts_poll(const void* site) {
  end_slice();
  __real___drts_poll(site);
  polls++;
  begin_slice();
}

void __wrap___drts_poll_access(const void* site, const void* address, size_t size) {
  end_slice();
  __real___drts_poll_access(site, address, size);
  polls++;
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
  real_clock_gettime = dlsym(RTLD_NEXT, "clock_gettime");
  require(real_clock_gettime != NULL, "cannot find libc's clock_gettime");
  pthread_t preempter;
  require(pthread_create(&preempter, NULL, run_preempter, NULL) == 0, "cannot create a thread");
  sched_yield();
  begin_slice();
  // The plain build's time includes its start-up too.
  total_ns = slice_start_cpu_ns;
}

__attribute__((destructor(101))) static void print_total(void) {
  end_slice();
  total_ns -= (polls + 1) * reading_ns;
  fprintf(stderr, "preempter: %" PRId64 " polls, %" PRId64 " ns between them\n", polls, total_ns);
}
