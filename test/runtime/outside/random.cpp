// Random numbers come from the seed on the virtual clock and under the tools. A run by itself on
// the real clock has the kernel's, which a recording keeps.
// RUN: %cxx %s -o %t
// RUN: %virtual:strict=on %t > %t.first && %virtual:strict=on %t | diff %t.first -
// RUN: sort -u %t.first | count 8
// RUN: %virtual:seed=1 %t | sort -u - %t.first | count 16
// RUN: env DRTS_OPTIONS=random=seed:strict=on %t | diff %t.first -
// RUN: drts verify -- %t < /dev/null
//
// RUN: (%t; %t; %virtual:random=real %t) 2> %t.err | sort -u - %t.first | count 32
// RUN: FileCheck %s < %t.err
// RUN: %exits 1 drts verify --random real -- %t < /dev/null | grep 'standard output differs'
// RUN: env DRTS_OPTIONS=record=%t.rec:strict=on %t alone > %t.recorded
// RUN: %virtual:replay=%t.rec:strict=on %t alone | diff %t.recorded -
//
// A static libstdc++ has its own device, which drts can only report.
// RUN: %cxx -static-libstdc++ %s -o %t.static
// RUN: %virtual %t.static 2>&1 | grep 'std::random_device gives other values in every run'
#include <sys/random.h>
#include <sys/wait.h>

#include <cinttypes>
#include <random>

#include "testing.h"

namespace {

void show(uint64_t number) {
  printf("%" PRIx64 "\n", number);
  fflush(stdout);
}

}  // namespace

int main(int argc, char** /*argv*/) {
  uint64_t number = 0;
  // CHECK: not repeatable at random.cpp:[[#@LINE+1]]: getrandom takes input from outside
  EXPECT_EQ(getrandom(&number, sizeof number, 0), sizeof number);
  show(number);
  EXPECT_ERRNO(getrandom(&number, sizeof number, ~0U), EINVAL);
  EXPECT_OK(getentropy(&number, sizeof number));
  show(number);
  show(arc4random_uniform(1U << 31));
  EXPECT(arc4random_uniform(3) < 3);
  EXPECT_EQ(arc4random_uniform(0), 0);

  // CHECK: not repeatable at random.cpp:[[#@LINE+2]]: std::random_device takes input from outside
  std::random_device device;
  show(device());

  FILE* const stream = fopen("/dev/urandom", "r");
  EXPECT_EQ(fread(&number, sizeof number, 1, stream), 1);
  fclose(stream);
  show(number);

  // Each child has numbers of its own.
  for (int child = 0; child < 2 && argc == 1; child++) {
    if (fork() == 0) {
      show(arc4random());
      _exit(0);
    }
    EXPECT(wait(nullptr) > 0);
  }
  show(arc4random());
}
