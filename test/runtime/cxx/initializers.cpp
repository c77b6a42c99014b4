// A task that preempts a static's initializer or a call_once waits for it, and takes over if it
// throws. thread_local objects are destroyed while their thread is still a task.
// RUN: %cxx %s -o %t
// RUN: %both-clocks --preempted %t
#include <mutex>

#include "testing.h"

namespace {

int attempts;
int destroyed;

int initialize() {
  const int attempt = ++attempts;
  work(DRTS_US(300));
  if (attempt == 1) {
    throw attempt;
  }
  return attempt;
}

int by_static() {
  static const int value = initialize();
  return value;
}

int by_call_once() {
  static std::once_flag flag;
  static int value;
  std::call_once(flag, [] { value = initialize(); });
  return value;
}

struct Local {
  ~Local() {
    EXPECT(drts_ticks() > 0);
    usleep(10);
    ++destroyed;
  }
};

template <int (*Get)()>
void* use(void* argument) {
  thread_local const Local local;
  usleep(100);
  try {
    EXPECT_EQ(Get(), 2);
  } catch (int attempt) {
    EXPECT_EQ(attempt, 1);
  }
  return argument;
}

void contend(void* (*routine)(void*)) {
  attempts = destroyed = 0;
  for (const pthread_t thread :
       {start(1, routine, nullptr), start(2, routine, nullptr), start(3, routine, nullptr)}) {
    join(thread);
  }
  EXPECT_EQ(attempts, 2);
  EXPECT_EQ(destroyed, 3);
}

}  // namespace

int main() {
  contend(use<by_static>);
  contend(use<by_call_once>);
}
