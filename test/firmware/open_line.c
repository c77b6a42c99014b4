// A message of drts's begins a line, wherever the firmware has left off. Output that goes to a file
// of its own stays as it is.
//
// RUN: %m3-clang -O2 %board %s -o %t.elf
// RUN: %exits 139 drts run -- %m3 %t.elf | FileCheck %s --match-full-lines --strict-whitespace
//      CHECK:half a line
// CHECK-NEXT:==drts== ERROR: a fault {{.*}}
// CHECK-NEXT:whole
// CHECK-NEXT:and half
// CHECK-NEXT:==drts== schedule {{.*}}
//
// RUN: drts run -- %m3 %t.elf > %t.out 2> %t.log || test $? = 139
// RUN: printf 'half a linewhole\nand half' | cmp - %t.out
// RUN: not grep -x '' %t.log
#include "board.h"

void HardFault_Handler(void) {
  print("whole\nand half");
  leave_qemu(1);
}

int main(void) {
  print("half a line");
  __builtin_trap();
}
