// Both kinds of coverage count every task's lines exactly, and leave the schedule as it is, whether
// or not there are counts of an earlier run to add to.
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: %cc %s -o plain && %hash-of "" ./plain > hash
//
// RUN: %cc --coverage -c %s -o gcov.o && %cc --coverage gcov.o -o gcov
// RUN: %hash-of "" ./gcov | diff hash - && %hash-of "" ./gcov | diff hash -
// RUN: llvm-cov gcov -t gcov.gcda | FileCheck %s
// RUN: %both-clocks --preempted ./gcov
//
// RUN: %cc -fprofile-instr-generate -fcoverage-mapping %s -o mapped
// RUN: export LLVM_PROFILE_FILE=counts-%%m.profraw
// RUN: %hash-of "" ./mapped > first && %hash-of "" ./mapped | diff first -
// RUN: llvm-profdata merge counts-*.profraw -o counts
// RUN: llvm-cov show -instr-profile=counts mapped %s | FileCheck %s
// RUN: %both-clocks --preempted ./mapped
#include "testing.h"

static volatile int total;

static void* add(void* argument) {
  for (int i = 0; i < 100; i++) {
    // CHECK: {{ 400[:|].* total = total [+] 1;$}}
    total = total + 1;
    work(DRTS_US(25));
  }
  return argument;
}

int main(void) {
  const pthread_t thread = start(0, add, NULL);
  add(NULL);
  join(thread);
}
