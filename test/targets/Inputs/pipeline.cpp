// A producer and a consumer, and a more urgent task that preempts both.
#include <atomic>
#include <condition_variable>
#include <future>
#include <latch>
#include <memory>
#include <mutex>
#include <queue>
#include <stdexcept>
#include <thread>

#include "testing.h"

using namespace std::chrono_literals;

namespace {

constexpr int kItems = 50;

// Too wide for any CPU, so libatomic guards it with a mutex.
struct Wide {
  int64_t first, second, third;
};

std::mutex lock;
std::condition_variable filled;
std::queue<std::shared_ptr<int>> items;
std::atomic<Wide> wide;
std::atomic<int64_t> stamp;
volatile unsigned race;

void produce() {
  for (int i = 0; i < kItems; i++) {
    for (int j = 0; j < 1000; j++) {
      race = race * 3 + 1;
    }
    wide = {i, i, i};
    const std::scoped_lock guard(lock);
    items.push(std::make_shared<int>(i));
    filled.notify_one();
  }
}

int take() {
  std::unique_lock guard(lock);
  EXPECT(filled.wait_for(guard, 1s, [] { return !items.empty(); }));
  const int item = *items.front();
  items.pop();
  if (item % 5 == 0) {
    throw std::runtime_error("a multiple of five");
  }
  return item;
}

void* interfere(void* argument) {
  for (int i = 0; i < 40; i++) {
    std::this_thread::sleep_for(20us);
    race = race ^ (race >> 3);
    const Wide seen = wide;
    EXPECT_EQ(seen.first, seen.third);
    stamp += int64_t{1} << 32;
  }
  return argument;
}

// libstdc++ makes these waits through the futex system call.
void check_futex_waits() {
  std::promise<int> promise;
  std::future<int> future = promise.get_future();
  EXPECT_AFTER(DRTS_MS(2), CLOCK_MONOTONIC, future.wait_for(2ms) == std::future_status::timeout, 1);
  std::latch done(1);
  const std::jthread thread([&] {
    promise.set_exception(std::make_exception_ptr(7));
    done.count_down();
  });
  done.wait();
  try {
    future.get();
    EXPECT(false);
  } catch (int thrown) {
    EXPECT_EQ(thrown, 7);
  }
}

}  // namespace

int main() {
  const pthread_t urgent = start(1, interfere, nullptr);
  std::thread producer(produce);
  int sum = 0;
  int thrown = 0;
  for (int i = 0; i < kItems; i++) {
    try {
      sum += take();
    } catch (const std::runtime_error&) {
      thrown++;
    }
  }
  producer.join();
  join(urgent);
  EXPECT_EQ(stamp >> 32, 40);
  check_futex_waits();
  printf("sum %d, %d thrown, race %u\n", sum, thrown, race);
}
