// The notes name first the lock that a task did wait for, and then each other that adds much to its
// bound. 'servo' waits for 'goal'. It could wait longer for 'journal', and never does.
// RUN: drts-clang++ -O2 -D_GNU_SOURCE -I %inputs %s -o %t
// RUN: env DRTS_OPTIONS=clock=virtual:trace=%t.trace %t
// RUN: %exits 1 drts analyze %t.trace | FileCheck %s --implicit-check-not="'counter'"
// CHECK: servo missed
#include <initializer_list>
#include <mutex>

#include "testing.h"

static std::mutex goal, journal, map, counter;
static std::mutex* volatile journal_pointer = &journal;

template <typename Job>
static void* repeat(const char* name, int period_ms, Job job) {
  name_task(name);
  drts_set_period(DRTS_MS(period_ms), 0, 0);
  for (int ms = 0; ms < 80; ms += period_ms) {
    job();
    drts_wait_next_period();
  }
  return nullptr;
}

static void* servo(void* /*unused*/) {
  return repeat("servo", 2, [] {
    const std::lock_guard first(goal);
    const std::lock_guard second(journal);
    const std::lock_guard third(map);
    const std::lock_guard fourth(counter);
    work(DRTS_US(20));
  });
}

static void* planner(void* /*unused*/) {
  return repeat("planner", 20, [] {
    {
      const std::lock_guard guard(map);
      work(DRTS_US(500));
    }
    // It adds too little to be named.
    counter.lock();
    counter.unlock();
    // CHECK: 'servo' waited up to 3.{{...}} ms for the lock 'goal', which 'planner' takes at
    // CHECK-SAME: lock-notes.cpp:[[@LINE+1]] and holds for up to 5.0{{..}} ms. It can wait 5.0
    const std::lock_guard guard(goal);
    work(DRTS_MS(5));
  });
}

static void* logger(void* /*unused*/) {
  return repeat("logger", 20, [] {
    // Only another task's call has the name of this lock.
    // CHECK-NEXT: 'servo' can wait 5.5{{..}} ms for the lock 'journal', which 'logger' takes at
    // CHECK-SAME: lock-notes.cpp:[[@LINE+1]] {{.*}} since the lock has no priority inheritance.
    const std::lock_guard guard(*journal_pointer);
  });
}
// CHECK-NEXT: 'servo' can wait 0.5{{..}} ms for the lock 'map', which 'planner' takes

int main() {
  for (const pthread_t thread :
       {start(80, servo, nullptr), start(40, planner, nullptr), start(10, logger, nullptr)}) {
    join(thread);
  }
}
