// The counter, random numbers and system calls of prebuilt code are modelled, wherever it is
// linked.
// REQUIRES: x86_64-host, avx2
// RUN: for level in -O0 -O2; do \
// RUN:   clang $level -fPIC -c %S/Inputs/vendor.c -o %t.o && clang -shared %t.o -o %t.so && \
// RUN:   %cc %s %t.o -o %t.static && %both-clocks --options random=seed %t.static && \
// RUN:   %cc %s %t.so -o %t && %both-clocks --options random=seed %t || exit; done
// RUN: %cc %s -DLOADED='"%t.so"' -o %t.loading && %both-clocks --options random=seed %t.loading
//
// On the real clock the random numbers are real. The cause names the library and the user's line.
// RUN: %exits 1 drts verify --random real --runs 2 -- %t < /dev/null | FileCheck %s
// CHECK: rdrand takes input {{.*}} (at prebuilt.c:{{[0-9]+}} in prebuilt.c.tmp.so)
// RUN: drts run --strict on --record %t.rec -- %t > %t.out && drts replay %t.rec -- %t | diff %t.out -
#include <dlfcn.h>
#include <signal.h>

#include "testing.h"

uint64_t vendor_counter(void);
uint64_t vendor_counter_and_cpu(unsigned* cpu);
uint64_t vendor_random(void);
long vendor_read(int fd, char* byte, double* kept);

#ifdef LOADED
#define VENDOR(name) ((__typeof__(&name))dlsym(dlopen(LOADED, RTLD_NOW), #name))
#else
#define VENDOR(name) name
#endif

static int ends[2];

static void* feed(void* argument) {
  volatile double busy = 0.5;
  usleep(1000);
  busy = busy * 3;
  EXPECT_EQ(write(ends[1], "x", 1), 1);
  return argument;
}

int main(void) {
  sigset_t all;
  sigfillset(&all);
  EXPECT_OK(pthread_sigmask(SIG_SETMASK, &all, NULL));
  unsigned cpu = 9;
  EXPECT_FROM(-now() + (int64_t)VENDOR(vendor_counter)(), -SLACK, 2 * SLACK);
  EXPECT_FROM(-now() + (int64_t)VENDOR(vendor_counter_and_cpu)(&cpu), -SLACK, 2 * SLACK);
  EXPECT_EQ(cpu, 0);
  printf("%llx\n", (unsigned long long)VENDOR(vendor_random)());

  char byte = 0;
  double kept = 21;
  EXPECT_OK(pipe(ends));
  const pthread_t feeder = start(0, feed, NULL);
  EXPECT_EQ(VENDOR(vendor_read)(ends[0], &byte, &kept), 1);
  EXPECT(byte == 'x' && kept == 42);
  EXPECT_EQ(VENDOR(vendor_read)(-1, &byte, &kept), -EBADF);
  join(feeder);
}
