// The summary gives the period of a loop that declares none, and none for a loop that keeps none.
// RUN: %cxx %s -o %t
// RUN: drts run --clock virtual -- %t 2>&1 | FileCheck %s
#include <semaphore.h>
#include <sys/timerfd.h>

#include <chrono>
#include <thread>

#include "testing.h"

namespace {

constexpr int kJobs = 10;

void sleep_until(int64_t time) {
  const timespec release = to_timespec(time);
  EXPECT_OK(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &release, nullptr));
}

// Runs a loop in a task of its own. wait(n, start) ends the nth job, from 1.
template <typename Wait>
void run_loop(const char* name, Wait wait) {
  std::thread([&] {
    name_task(name);
    const int64_t start = now();
    for (int64_t job = 1; job <= kJobs; job++) {
      work(DRTS_US(10) + job * 1000);
      wait(job, start);
    }
  }).join();
}

}  // namespace

int main() {
  // CHECK: main ordinary - {{[0-9]}}
  // CHECK-NEXT: absolute ordinary 2.000 ms
  run_loop("absolute", [](int64_t job, int64_t start) { sleep_until(start + job * DRTS_MS(2)); });

  // CHECK-NEXT: rounded ordinary 3.333 ms
  run_loop("rounded",
           [](int64_t job, int64_t start) { sleep_until(start + job * DRTS_MS(1000) / 300); });

  // One skipped release does not count, even if it is the last.
  // CHECK-NEXT: skips ordinary 1.000 ms
  run_loop("skips", [](int64_t job, int64_t start) {
    sleep_until(start + (job == kJobs ? job + 1 : job) * DRTS_MS(1));
  });

  // CHECK-NEXT: library ordinary 4.000 ms
  auto next = std::chrono::steady_clock::now();
  run_loop("library", [&](int64_t, int64_t) {
    std::this_thread::sleep_until(next += std::chrono::milliseconds(4));
  });

  // CHECK-NEXT: timer ordinary 5.000 ms
  const int timer = timerfd_create(CLOCK_MONOTONIC, 0);
  const itimerspec setting{to_timespec(DRTS_MS(5)), to_timespec(DRTS_MS(5))};
  EXPECT_OK(timerfd_settime(timer, 0, &setting, nullptr));
  run_loop("timer", [&](int64_t, int64_t) {
    uint64_t expiries = 0;
    EXPECT_EQ(read(timer, &expiries, sizeof expiries), sizeof expiries);
  });

  // CHECK-NEXT: timed-wait ordinary 6.000 ms
  sem_t never;
  EXPECT_OK(sem_init(&never, 0, 0));
  run_loop("timed-wait", [&](int64_t job, int64_t start) {
    const timespec limit = to_timespec(start + job * DRTS_MS(6));
    EXPECT_ERRNO(sem_clockwait(&never, CLOCK_MONOTONIC, &limit), ETIMEDOUT);
  });

  // CHECK-NEXT: uneven ordinary - {{[0-9]}}
  run_loop("uneven",
           [](int64_t job, int64_t start) { sleep_until(start + job * job * DRTS_MS(1)); });

  // CHECK-NEXT: delay ordinary - {{[0-9]}}
  run_loop("delay", [](int64_t, int64_t) { sleep_until(now() + DRTS_MS(1)); });

  // CHECK-NEXT: pause ordinary - {{[0-9]}}
  run_loop("pause", [](int64_t, int64_t) { usleep(1000); });
}
