// OpenMP's runtime compares the CPUs of the affinity calls with those that /proc lists.
// RUN: %cc -fopenmp %s -o %t
// RUN: %virtual:strict=1 timeout 60 %t 2>&1 | FileCheck %s
//
// Its idle threads must not spin by the real clock.
// RUN: %hash-of seed=0 %t > %t.hash && env KMP_BLOCKTIME=0 %hash-of seed=0 %t | diff %t.hash -
// RUN: %virtual KMP_BLOCKTIME=1 %t 2>&1 | grep "not repeatable: OpenMP's idle threads spin"
// CHECK: 4 listed, 0-3 online, sum 4999950000
#include "testing.h"

int main(void) {
  long long sum = 0;
#pragma omp parallel for reduction(+ : sum)
  for (int i = 0; i < 100000; i++) {
    sum += i;
  }
  char line[4096];
  int listed = 0;
  FILE* file = fopen("/proc/cpuinfo", "r");
  while (fgets(line, sizeof line, file) != NULL) {
    listed += strncmp(line, "processor", 9) == 0;
  }
  fclose(file);
  file = fopen("/sys/devices/system/cpu/online", "r");
  EXPECT_EQ(fscanf(file, "%9s", line), 1);
  printf("%d listed, %s online, sum %lld\n", listed, line, sum);
  return fclose(file);
}
