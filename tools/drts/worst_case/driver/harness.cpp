#include "harness.h"

#include <dlfcn.h>
#include <sched.h>

#include <algorithm>
#include <ctime>

#include "drts/abi/abi.h"
#include "drts/drts.h"
#include "drts/format/units.h"

extern "C" {
bool __drts_covering = false;
}

namespace drts::worst_case {
namespace {

int64_t cost_of_clock() {
  constexpr int kTries = 1000;
  int64_t least = INT64_MAX;
  for (int i = 0; i < kTries; ++i) {
    const int64_t start = real_ns();
    least = std::min(least, real_ns() - start);
  }
  return least;
}

}  // namespace

int64_t real_ns() {
  static const auto read_clock =
      reinterpret_cast<decltype(&clock_gettime)>(dlsym(RTLD_NEXT, "clock_gettime"));
  timespec now{};
  read_clock(CLOCK_MONOTONIC, &now);
  return now.tv_sec * kNsPerSecond + now.tv_nsec;
}

void begin_input() {
  sched_yield();
}

void post(Input& place, View input, Cost cost) {
  std::ranges::copy(input, place.bytes.begin());
  place.size = static_cast<uint32_t>(input.size());
  place.is_posted = true;
  place.ticks.store(cost.ticks, std::memory_order_relaxed);
  place.ns.store(cost.ns, std::memory_order_relaxed);
}

Harness::Harness(Board& board)
    : board_(board), copy_(board.max_length), clock_cost_ns_(cost_of_clock()) {}

std::optional<Cost> Harness::run(View input) {
  return call(input, Mode::kPlain);
}

std::optional<Cost> Harness::time(View input) {
  return call(input, Mode::kTimed);
}

std::optional<Cost> Harness::cover(View input) {
  return call(input, Mode::kCovered);
}

std::optional<Cost> Harness::call(View input, Mode mode) {
  post(board_.current, input);
  uint8_t* const data = copy_.data();
  const size_t size = input.size();
  std::ranges::copy(input, data);
  board_.calls.store(board_.calls.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
  board_.in_harness.store(true, std::memory_order_relaxed);

  const uint64_t ticks_before = drts_ticks();
  __drts_covering = mode == Mode::kCovered;
  const int64_t start = mode == Mode::kTimed ? real_ns() : 0;
  const int verdict = LLVMFuzzerTestOneInput(data, size);
  const int64_t ns =
      mode == Mode::kTimed ? std::max<int64_t>(real_ns() - start - clock_cost_ns_, 1) : 0;
  __drts_covering = false;
  const auto ticks = static_cast<int64_t>(drts_ticks() - ticks_before) - abi::kInterceptedCallTicks;

  board_.in_harness.store(false, std::memory_order_relaxed);
  if (verdict == -1) {
    return std::nullopt;
  }
  return Cost{ticks, ns};
}

}  // namespace drts::worst_case
