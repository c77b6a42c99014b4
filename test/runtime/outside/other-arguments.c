// A replay with other arguments than the recorded run must not pass for a good one.
// RUN: %cc %s -o %t
// RUN: %virtual:record=%t.rec %t
// RUN: %virtual:replay=%t.rec:strict=1 %t
//
// RUN: echo 7 | %exits 2 %virtual:replay=%t.rec %t read 2>&1 | FileCheck %s --check-prefix=INPUT
// INPUT: ERROR: the replay departs from
//
// RUN: %exits 2 %virtual:replay=%t.rec %t work 2>&1 | FileCheck %s
// RUN: %exits 85 %virtual:replay=%t.rec:strict=1:summary=%t.json %t work 2>&1 | FileCheck %s
// RUN: grep '"status": 85' %t.json
// CHECK: the replay did not end as the recorded run did
// CHECK: the replay ends in an exit with status 0 at
// CHECK-NEXT: the recording has its end: an exit with status 0 at
#include "testing.h"

int main(int argc, char** argv) {
  if (argc > 1 && strcmp(argv[1], "read") == 0) {
    return getchar() == '7' ? 0 : 1;
  }
  work(argc > 1 ? 2000 : 1000);
}
