// A member of a global is named as the source spells it, with no -g: from its own line, or if that
// has several, from another that touches it.
// RUN: drts-clang -O1 --drts-preempt=access -D_GNU_SOURCE -I %inputs %s -o %t
// RUN: %exits 1 %explore --runs 200 -o %t.drts -- %t < /dev/null | FileCheck %s
#include <assert.h>

#include "testing.h"

static struct {
  int count;
  struct {
    int x, y;
  } place;
} pose;

static void* navigate(void* unused) {
  drts_set_period(DRTS_MS(4), 0, 0);
  // CHECK: over 'pose.place.y':
  // CHECK-NEXT: writes 'pose.place.x' at global-members.c:[[@LINE+1]]
  pose.place.x = 1;  // Not pose.count.
  pose.place.y = 1;
  return unused;
}

int main(void) {
  const pthread_t thread = start(0, navigate, NULL);
  drts_set_period(DRTS_MS(1), 0, DRTS_US(700));
  // CHECK-NEXT: reads 'pose.place.x' at global-members.c:[[@LINE+2]]
  // CHECK-NEXT: reads 'pose.place.y' at global-members.c:[[@LINE+1]]
  const int is_whole = pose.place.x == pose.place.y;
  join(thread);
  assert(is_whole);
}
