// Background tasks may use the C++ library, fork, and come and go in numbers, and the run repeats.
// RUN: %cxx %s -o %t
// RUN: %both-clocks --preempted %t | FileCheck %s
// CHECK: 1100 ended
#include <sys/wait.h>

#include <atomic>
#include <drts/drts.hpp>
#include <future>
#include <sstream>
#include <stdexcept>
#include <thread>

#include "testing.h"

static std::atomic<int> ended;

static void throw_and_format() {
  try {
    throw std::runtime_error("thrown");
  } catch (const std::exception& error) {
    std::ostringstream text;
    text << error.what() << 1.5;
    EXPECT(text.str() == "thrown1.5");
  }
}

static void fork_and_wait() {
  const pid_t child = fork();
  if (child == 0) {
    std::thread(throw_and_format).join();
    _exit(7);
  }
  int status = 0;
  EXPECT_EQ(waitpid(child, &status, 0), child);
  EXPECT_EQ(WEXITSTATUS(status), 7);
}

int main() {
  constexpr int kTasks = 1100;  // More than keep their records.
  std::thread logger([] {
    EXPECT(drts::background());
    throw_and_format();
    EXPECT_EQ(std::async(std::launch::async, [] { return 42; }).get(), 42);
    fork_and_wait();
    while (ended != kTasks) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  });
  const pthread_t high = start(1, interrupt_often, nullptr);
  for (int i = 0; i < kTasks; i++) {
    throw_and_format();
    std::thread([] {
      EXPECT(drts::background());
      ended++;
    }).detach();
    usleep(10);
  }
  fork_and_wait();
  join(high);
  logger.join();
  printf("%d ended\n", ended.load());
}
