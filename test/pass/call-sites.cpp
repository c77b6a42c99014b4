// An intercepted call is placed at the user's line, and not in the library header that wraps it.
// RUN: drts-clang++ -O0 %s -o %t.0 && drts-clang++ -O2 --drts-count=optimized %s -o %t.2
// RUN: DRTS_OPTIONS=trace=%t.trace %t.0 && drts dump %t.trace | FileCheck %s
// RUN: DRTS_OPTIONS=trace=%t.trace %t.2 && drts dump %t.trace | FileCheck %s
#include <chrono>
#include <mutex>
#include <thread>

std::mutex state;

void take() {
  // CHECK: task=main reason=sleep {{.*}} site=call-sites.cpp:[[@LINE+8]]
  // CHECK: task=task-1 reason=block {{.*}} site=call-sites.cpp:[[@LINE+1]]
  const std::lock_guard<std::mutex> guard(state);
}

int main() {
  state.lock();
  std::thread thread(take);
  std::this_thread::sleep_for(std::chrono::milliseconds(1));
  state.unlock();
  // CHECK: task=main reason=block {{.*}} site=call-sites.cpp:[[@LINE+1]]
  thread.join();
}
