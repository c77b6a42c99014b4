// `assert` works with start-up code and a linker script that do nothing for libc.
//
// DEFINE: %{fails} = -o %t.elf && %exits 134 drts run -- %m3 %t.elf | FileCheck %s -check-prefixes
// RUN: %m3-clang -Os -g %board %s %{fails} TOOL,LIBC
// RUN: %m3-clang -Os -g %board %s -lc -lm %{fails} TOOL,LIBC
// RUN: %m3-clang -Os -g --ld-path=/usr/bin/arm-none-eabi-ld %board %s %{fails} TOOL,LIBC
// RUN: %m3-clang -Os -g %s -lsemihost -Wl,--defsym=__flash=0 %{fails} TOOL,LIBC
// RUN: %m3-clang -Os -g %s -Wl,--defsym=__flash=0 %{fails} TOOL,LIBC
// TOOL: ERROR: a failed assertion or abort at {{.*}} main was at assert.c:
// LIBC: assertion "sum == 3" failed
// RUN: drts-clang --target=thumbv7em-none-eabihf -Os %board %s -o %t.elf
// RUN: %exits 134 $(%machine mps2-an386 4 %t.elf)
//
// What the firmware or picolibc has for it stays in use.
// RUN: %m3-clang -Os -g -DHANDLER %board %s %{fails} TOOL,OWN
// RUN: %m3-clang -Os -g -DEXIT %board %s %{fails} TOOL,LIBC,OWN
// RUN: %m3-clang -Os -g -DSIGNAL %s -lsemihost -Wl,--defsym=__flash=0 %{fails} TOOL,LIBC,OWN
// OWN: the firmware's own
#include <assert.h>
#include <signal.h>
#include <stdio.h>

void print(const char* text);
void leave_qemu(int status);

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
#if defined(HANDLER)
void __assert_func(const char* file, int line, const char* function, const char* text) {
  print("the firmware's own\n");
  leave_qemu(1);
  __builtin_unreachable();
}
#elif defined(EXIT)
void _exit(int status) {
  fputs("the firmware's own\n", stderr);
  leave_qemu(status);
  __builtin_unreachable();
}
#elif defined(SIGNAL)
static void on_abort(int number) {
  puts("the firmware's own");
}
#endif
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

int main(void) {
#ifdef SIGNAL
  signal(SIGABRT, on_abort);
#endif
  volatile int sum = 2;
  assert(sum == 3);
  return 0;
}
