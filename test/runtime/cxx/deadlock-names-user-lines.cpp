// A deadlock on std::mutex is reported at the user's lines, and not at those of a header.
// RUN: %cxx -O0 %s -o %t
// RUN: %both-clocks --status 86 %t | FileCheck %s
// RUN: %cxx -O2 %s -o %t
// RUN: %both-clocks --status 86 %t | FileCheck %s
#include <unistd.h>

#include <mutex>
#include <thread>

std::mutex first;
std::mutex second;

int main() {
  const std::lock_guard outer(first);
  std::thread other([] {
    const std::lock_guard outer(second);
    // CHECK-DAG: task-1 waits for {{.*}} at deadlock-names-user-lines.cpp:[[@LINE+1]]; main holds
    first.lock();
  });
  usleep(100);
  // CHECK-DAG: main waits for {{.*}} at deadlock-names-user-lines.cpp:[[@LINE+1]]; task-1 holds
  const std::lock_guard inner(second);
  other.join();
}
