// A run that is meant to repeat has no io_uring, and in any other it is reported.
// RUN: %cc %s -luring -o %t
// RUN: %virtual:strict=on %t 2>&1 | FileCheck %s
// RUN: drts run --strict on --record %t.rec -- %t 2>&1 | FileCheck %s
// RUN: drts replay %t.rec -- %t 2>&1 | FileCheck %s
// CHECK: io_uring would not repeat
// CHECK: absent
// RUN: %exits 85 env DRTS_OPTIONS=strict=on %t | grep 'io-uring.c:[0-9]* in liburing.*io_uring_setup'
#include <liburing.h>

#include "testing.h"

int main(void) {
  struct io_uring ring;
  puts(io_uring_queue_init(8, &ring, 0) == -ENOSYS ? "absent" : "there");
}
