// A task runs at the rate of the most specific function in the model, and `rate` scales them all.
// RUN: %cc %s -o %t
// RUN: echo '{"version": 1, "a": 1, "b": 0, "phases": {"copy": {"a": 2}},' > %t.json
// RUN: echo '"tasks": {"camera": {"a": 4, "phases": {"zip": {"a": 5}}},' >> %t.json
// RUN: echo '"camrea": {"a": 9}}}' >> %t.json
// RUN: %both-clocks --options model=%t.json %t | FileCheck %s
// CHECK: main 1 2 1 1
// CHECK-NEXT: camera 4 4 5 4
// CHECK-NEXT: WARNING: this run never used the model's function for task 'camrea'
// CHECK-NOT: WARNING
//
// RUN: %virtual:model=%t.json:rate=3 %t | FileCheck %s --check-prefix=SCALED
// SCALED: main 3 6 3 3
// SCALED-NEXT: camera 12 12 15 12
//
// RUN: %virtual:rate=7 %t | FileCheck %s --check-prefix=RATE
// RATE: main 7 7 7 7
#include "testing.h"

static double rate_in(const char* phase) {
  drts_phase(phase);
  const int64_t began = now();
  work(200000);
  return 200000.0 / (double)(now() - began);
}

static void* measure(void* name) {
  const char* phases[] = {"", "copy", "zip", NULL};
  name_task(name);
  printf("%s", (const char*)name);
  for (int i = 0; i < 4; i++) {
    printf(" %.0f", rate_in(phases[i]));
  }
  printf("\n");
  return NULL;
}

int main(void) {
  measure("main");
  join(start(0, measure, "camera"));
}
