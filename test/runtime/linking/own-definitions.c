// ISO C lets a program that includes no header for them use POSIX's names as its own.
// RUN: drts-clang -std=c11 -w -fno-builtin %s -o %t
// RUN: %both-clocks %t | FileCheck %s
// CHECK: 1.5 2 3 4
// CHECK: "repeatable": true
int printf(const char* format, ...);

double time = 1.5;
int poll = 2;

int sleep(void) {
  return 3;
}

int clock(void) {
  return 4;
}

int main(void) {
  printf("%g %d %d %d\n", time, poll, sleep(), clock());
}
