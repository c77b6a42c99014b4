// The calls that -finstrument-functions adds are counted at every level.
// RUN: %same-at-every-level %s -finstrument-functions | FileCheck --match-full-lines %s
// CHECK: 2
#include <stdio.h>

static int entered;

#define HOOK __attribute__((no_instrument_function)) void
HOOK __cyg_profile_func_enter(void* function, void* caller) {
  entered += function != caller;
}
HOOK __cyg_profile_func_exit(void* function, void* caller) {
  entered += function == caller;
}

static int count(void) {
  return entered;
}

int main(void) {
  printf("%d\n", count());
}
