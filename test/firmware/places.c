// A fault, a failed assertion and a deadlock are given by the user's own line.
//
// DEFINE: %{build} = %m3-clang -O2 %board %s -o %t.elf
// DEFINE: %{run} = drts run -- %m3 %t.elf | FileCheck %s -check-prefix
// RUN: %{build} -g -DCASE=1 && %exits 139 %{run} TRAP
// RUN: %{build} -g -DCASE=2 && %exits 139 %{run} STORE
// RUN: %{build} -g -DCASE=3 && %exits 139 %{run} DEVICE
// RUN: %{build} -g -DCASE=4 && %exits 139 %{run} JUMP
// RUN: %{build} -g -DCASE=5 && %exits 134 %{run} ASSERTION
// RUN: %{build} -g -DCASE=6 && %exits 86 %{run} ASLEEP
//
// RUN: %{build} -DCASE=1 && %exits 139 %{run} BARE
// BARE: main was at 0x{{[0-9a-f]+}}, in main (no line without -g)
#include "board.h"

#ifndef CASE
#define CASE 0
#endif

// QEMU's board has nothing at these addresses.
static volatile uint32_t no_memory = 0x3000000c, no_device = 0x5000000c;

__attribute__((noinline)) void assert_failed(void) {
  leave_qemu(1);
}

int main(void) {
  switch (CASE) {
    case 1:
      // TRAP: ERROR: a fault at {{.*}}: main was at places.c:[[@LINE+1]], in main
      __builtin_trap();
    case 2:
      // STORE: main was at places.c:[[@LINE+1]], in main
      REGISTER(no_memory) = 1;
      break;
    case 3:
      // DEVICE: main was at places.c:[[@LINE+1]], in main
      (void)REGISTER(no_device);
      break;
    case 4:
      // JUMP: at 0x3000000c, in no function, after the call at places.c:[[@LINE+1]], in main
      ((void (*)(void))(no_memory | 1))();  // NOLINT(performance-no-int-to-ptr)
      break;
    case 5:
      // ASSERTION: a failed assertion or abort at {{.*}}: main was at places.c:[[@LINE+1]], in
      assert_failed();
      break;
    default:
      // ASLEEP: ERROR: deadlock {{.*}} it sleeps at places.c:[[@LINE+1]], in main
      __asm__ volatile("wfi");
  }
  return 0;
}
