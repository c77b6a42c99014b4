// libstdc++'s threads, locks and waits all go through the scheduler, in virtual time.
// RUN: %cxx -O0 %s -o %t
// RUN: %both-clocks --preempted %t
#include <atomic>
#include <condition_variable>
#include <future>
#include <latch>
#include <mutex>
#include <semaphore>
#include <shared_mutex>
#include <thread>

#include "testing.h"

using namespace std::chrono_literals;

namespace {

template <typename Wait>
void expect_time_out(Wait wait) {
  EXPECT_AFTER(DRTS_US(300), CLOCK_MONOTONIC, wait(300us), false);
}

void mutex_excludes_threads_that_take_turns() {
  std::mutex mutex;
  int counter = 0;
  const auto add = [&] {
    for (int i = 0; i < 10; ++i) {
      const std::lock_guard lock(mutex);
      const int before = counter;
      work(DRTS_US(150));
      counter = before + 1;
    }
  };
  std::thread other(add);
  add();
  other.join();
  EXPECT_EQ(counter, 20);
}

void waits_time_out() {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable condition;
  std::promise<int> promise;
  const std::future<int> future = promise.get_future();
  std::shared_timed_mutex shared;
  const std::shared_lock reading(shared);
  expect_time_out([&](auto span) { return condition.wait_for(lock, span, [] { return false; }); });
  expect_time_out([&](auto span) { return future.wait_for(span) == std::future_status::ready; });
  expect_time_out([&](auto span) { return shared.try_lock_for(span); });
  expect_time_out([](auto span) { return std::this_thread::sleep_for(span), false; });
}

void waits_are_woken() {
  std::latch latch(1);
  std::binary_semaphore semaphore(0);
  std::atomic<int> word = 0;
  const int64_t began = now();
  std::future<int> result = std::async(std::launch::async, [&] {
    std::this_thread::sleep_for(200us);
    latch.count_down();
    std::this_thread::sleep_for(200us);
    semaphore.release();
    std::this_thread::sleep_for(200us);
    word = 1;
    word.notify_one();
    std::this_thread::sleep_for(200us);
    return 42;
  });
  latch.wait();
  EXPECT_FROM(now() - began, DRTS_US(200), DRTS_US(100));
  semaphore.acquire();
  EXPECT_FROM(now() - began, DRTS_US(400), DRTS_US(100));
  word.wait(0);
  EXPECT_FROM(now() - began, DRTS_US(600), DRTS_US(100));
  EXPECT_EQ(result.get(), 42);
}

}  // namespace

int main() {
  mutex_excludes_threads_that_take_turns();
  waits_time_out();
  waits_are_woken();
}
