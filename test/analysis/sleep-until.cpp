// A loop around std::this_thread::sleep_until has deadlines, on any clock and in any unit. The
// library skips the sleep of a late job, and the runtime still counts it.
// RUN: drts-clang++ -O2 -I %inputs %s -o %t
// RUN: drts-clang++ -O0 -I %inputs %s -o %t.O0
// DEFINE: %{run} = env DRTS_OPTIONS=clock=virtual:trace=%t.trace:summary=%t.json
//
// RUN: for program in %t %t.O0; do for clock in steady system own thirds seconds; do \
// RUN:   %{run} $program $clock 2500 && grep -q '"deadline_misses": 2,' %t.json \
// RUN:   && %exits 1 drts analyze %t.trace | grep -E 'main +missed' \
// RUN:   && %{run} $program $clock 700 && grep -q '"deadline_misses": 0,' %t.json \
// RUN:   && drts analyze %t.trace | grep -E 'main +schedulable .* 1\.000 ms$' || exit 1; done; done
//
// RUN: %{run} %t delay 2500 && drts analyze %t.trace | grep -E 'main +no deadline'
// RUN: %{run} %t by-hand 700 && drts analyze %t.trace | grep -E 'main +schedulable'
// RUN: %exits 1 drts explore --runs 1 --fail-on deadline-miss -o %t.drts -- %t steady 2500
#include <chrono>
#include <string_view>
#include <thread>

#include "testing.h"

using namespace std::chrono;

struct MissionClock {
  using duration = nanoseconds;
  using rep = duration::rep;
  using period = duration::period;
  using time_point = std::chrono::time_point<MissionClock>;
  static constexpr bool is_steady = true;  // NOLINT(readability-identifier-naming)
  static time_point now() { return time_point(steady_clock::now().time_since_epoch() + 77h); }
};

static int64_t longest_us;

static void job(int index) {
  work(DRTS_US(index == 6 ? longest_us : 100));
}

template <typename Clock, typename Period>
static void loop(Period period) {
  auto next = Clock::now() + period;
  for (int index = 0; index < 12; index++, next += period) {
    job(index);
    std::this_thread::sleep_until(next);
  }
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 3);
  const std::string_view clock = argv[1];
  longest_us = strtol(argv[2], nullptr, 10);
  if (clock == "steady") {
    loop<steady_clock>(1ms);
  } else if (clock == "system") {
    loop<system_clock>(1ms);
  } else if (clock == "own") {
    loop<MissionClock>(1ms);
  } else if (clock == "thirds") {
    loop<steady_clock>(duration<int, std::ratio<1, 3000>>(3));
  } else if (clock == "seconds") {
    loop<steady_clock>(0.001s);
  } else {
    auto next = steady_clock::now();
    for (int index = 0; index < 12; index++) {
      job(index);
      if (clock == "delay") {
        std::this_thread::sleep_until(steady_clock::now() + 1ms);
      } else {
        std::this_thread::sleep_for((next += 1ms) - steady_clock::now());
      }
    }
  }
}
