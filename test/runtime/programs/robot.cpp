// A robot's control stack as people write one in C++20, with no word of drts in it: real-time
// set-up, a controller from a plugin, a pool behind a barrier, a logger, and a helper process.
// RUN: %cxx -shared -fPIC %S/Inputs/controller.cpp -o %t.so
// RUN: %cxx %s -o %t
// RUN: %both-clocks --preempted %t %t.so | FileCheck %s
// CHECK: helper exited with 3
// CHECK-NEXT: cycle 10
// CHECK: cycle 40
// CHECK-NEXT: position 1.0 after 40 cycles and {{[1-9][0-9]*}} plans
// CHECK: "deadline_misses": 0
#include <dlfcn.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <barrier>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <future>
#include <iostream>
#include <latch>
#include <semaphore>
#include <shared_mutex>
#include <thread>
#include <vector>

#include "Inputs/controller.h"

using namespace std::chrono_literals;

namespace {

void check(int error) {
  if (error != 0) {
    throw std::system_error(error > 0 ? error : errno, std::generic_category());
  }
}

void become_real_time(const char* name, int priority, int cpu) {
  const sched_param parameters{priority};
  cpu_set_t cpus;
  CPU_ZERO(&cpus);
  CPU_SET(cpu, &cpus);
  check(pthread_setname_np(pthread_self(), name));
  check(pthread_setaffinity_np(pthread_self(), sizeof cpus, &cpus));
  check(pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters));
}

class InheritingMutex {
 public:
  InheritingMutex() {
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
    pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
    check(pthread_mutex_init(&mutex_, &attributes));
  }
  void lock() { check(pthread_mutex_lock(&mutex_)); }
  void unlock() { pthread_mutex_unlock(&mutex_); }

 private:
  pthread_mutex_t mutex_{};
};

class Logger {
 public:
  void log(std::string line) {
    const std::scoped_lock lock(mutex_);
    lines_.push_back(std::move(line));
    has_line_.notify_one();
  }

 private:
  void run(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (has_line_.wait(lock, stop, [&] { return !lines_.empty(); })) {
      std::cout << lines_.front() << '\n';
      lines_.pop_front();
    }
  }

  InheritingMutex mutex_;
  std::condition_variable_any has_line_;
  std::deque<std::string> lines_;
  std::jthread thread_{[this](const std::stop_token& stop) { run(stop); }};
};

int run_helper() {
  const pid_t child = fork();
  if (child == 0) {
    execl("/bin/sh", "sh", "-c", "exit 3", nullptr);
    _exit(127);
  }
  int status = 0;
  waitpid(child, &status, 0);
  return WEXITSTATUS(status);
}

std::atomic<int> cycles;
std::shared_mutex state_mutex;
double position;

void control(Controller& controller, Logger& logger, std::latch& started) {
  become_real_time("control", 80, 3);
  started.arrive_and_wait();
  auto next = std::chrono::steady_clock::now();
  while (cycles < 40) {
    std::this_thread::sleep_until(next += 500us);
    {
      const std::scoped_lock lock(state_mutex);
      position += controller.update(1 - position);
    }
    if (++cycles % 10 == 0) {
      logger.log("cycle " + std::to_string(cycles));
    }
    cycles.notify_all();
  }
}

// Gives the number of rounds.
int plan(std::latch& started) {
  constexpr int kWorkers = 3;
  int rounds = 0;
  bool is_over = false;
  std::counting_semaphore<2> solvers(2);
  std::barrier round(kWorkers, [&]() noexcept {
    ++rounds;
    is_over = cycles == 40;
  });
  const auto search = [&] {
    started.wait();
    cycles.wait(0);
    while (!is_over) {
      solvers.acquire();
      for (volatile int i = 0; i < 30000; i = i + 1) {
      }
      solvers.release();
      round.arrive_and_wait();
      const std::shared_lock lock(state_mutex);
    }
  };
  std::vector<std::jthread> workers;
  std::generate_n(std::back_inserter(workers), kWorkers, [&] { return std::jthread(search); });
  workers.clear();
  return rounds;
}

}  // namespace

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
  check(mlockall(MCL_CURRENT | MCL_FUTURE));
  mallopt(M_TRIM_THRESHOLD, -1);
  mallopt(M_MMAP_MAX, 0);
  std::cout << "helper exited with " << run_helper() << '\n';

  void* const plugin = dlopen(argv[argc - 1], RTLD_NOW);
  auto controller = reinterpret_cast<MakeController*>(dlsym(plugin, "make_controller"))();
  std::latch started(2);
  auto plans = std::async(std::launch::async, plan, std::ref(started));
  {
    Logger logger;
    const std::jthread loop([&] { control(*controller, logger, started); });
    started.count_down();
    while (plans.wait_for(3ms) != std::future_status::ready) {
    }
  }
  delete controller;
  dlclose(plugin);
  std::cout.precision(1);
  std::cout << "position " << std::fixed << position << " after " << cycles << " cycles and "
            << plans.get() << " plans\n";
}
