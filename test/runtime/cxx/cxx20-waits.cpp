// C++20's barriers, stop tokens and timed semaphores work among threads that preempt each other.
// RUN: %cxx -O0 %s -o %t
// RUN: %both-clocks --preempted %t
#include <barrier>
#include <condition_variable>
#include <semaphore>
#include <thread>

#include "testing.h"

using namespace std::chrono_literals;

namespace {

void barrier_completes_each_phase() {
  int arrivals = 0;
  int phases = 0;
  std::barrier barrier(2, [&]() noexcept { EXPECT_EQ(arrivals, 2 * ++phases); });
  const auto meet = [&] {
    for (int i = 0; i < 3; ++i) {
      work(DRTS_US(1200));
      ++arrivals;
      barrier.arrive_and_wait();
    }
  };
  std::jthread other(meet);
  meet();
  other.join();
  EXPECT_EQ(phases, 3);
}

void stop_request_ends_a_wait() {
  std::mutex mutex;
  std::condition_variable_any condition;
  int64_t stopped_at = 0;
  const int64_t began = now();
  {
    const std::jthread waiter([&](const std::stop_token& token) {
      std::unique_lock lock(mutex);
      EXPECT(!condition.wait(lock, token, [] { return false; }));
      stopped_at = now();
    });
    std::this_thread::sleep_for(300us);
  }
  EXPECT_FROM(stopped_at - began, DRTS_US(300), DRTS_US(100));
}

void semaphore_times_out() {
  std::counting_semaphore<2> semaphore(1);
  EXPECT(semaphore.try_acquire_for(1ms));
  const int64_t began = now();
  EXPECT(!semaphore.try_acquire_for(1ms));
  EXPECT_FROM(now() - began, DRTS_MS(1), DRTS_US(100));
}

}  // namespace

int main() {
  barrier_completes_each_phase();
  stop_request_ends_a_wait();
  semaphore_times_out();
}
