// libstdc++ spins before it waits, with other instructions on each target.
// RUN: %same-on-every-target %s -std=c++20 | FileCheck --match-full-lines %s
// CHECK: released
#include <pthread.h>
#include <unistd.h>

#include <cstdio>
#include <latch>

std::latch ready(1);

void* count_down_later(void* unused) {
  usleep(1000);
  ready.count_down();
  return unused;
}

int main() {
  pthread_t thread;
  pthread_create(&thread, nullptr, count_down_later, nullptr);
  ready.wait();
  pthread_join(thread, nullptr);
  std::puts("released");
}
