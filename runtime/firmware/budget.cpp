// Counts ticks, turns them into virtual time, and grants a budget up to the next timer or look.
#include "firmware/runtime.h"

namespace drts::firmware {
namespace {

// Between two looks while no device can interrupt. They keep the real clock.
constexpr uint32_t kIdleLookTicks = 1 << 15;

}  // namespace

void Runtime::charge_spent() {
  const int32_t left = budget;
  drts_status.ticks += std::exchange(granted_, left) - left;
}

int64_t Runtime::count_ticks() {
  if (is_counting()) {
    charge_spent();
  }
  return drts_status.ticks;
}

// The budget turns negative at the first tick at which the runtime has something to do.
void Runtime::grant() {
  const int64_t ticks = drts_status.ticks;
  int64_t next = std::min(look_tick_, timer_tick_);
  if (settings.has(Settings::kHasHost)) {
    next = may_have_switched_ || settings.has(Settings::kTellsPolls)
               ? ticks
               : std::min({next, stop_tick_, int64_t{break_tick}});
  }
  granted_ = next > ticks ? static_cast<int32_t>(next - ticks - 1) : -1;
  budget = granted_;
}

// A slice has less than 2^32 ticks, which spares the arithmetic its wider cases.
uint32_t Runtime::slice_ticks() const {
  return static_cast<uint32_t>(drts_status.ticks) - slice_tick_;
}

[[gnu::always_inline]] inline core::SliceClock Runtime::slice_clock() const {
  core::SliceClock clock({0}, {model_.rate & INT32_MAX, {slice_b_}});
  clock.charge({slice_ticks()});
  return clock;
}

int64_t Runtime::now() const {
  return slice_start_ + slice_clock().now().value;
}

void Runtime::start_slice(int64_t at) {
  slice_start_ = at;
  slice_tick_ = static_cast<uint32_t>(drts_status.ticks);
  slice_b_ = model_.b;
  cycles_per_256_ticks_ = uint32_t{256 * Wcei::kRateUnit} / model_.rate;
}

// Moves virtual time on to `time`, if that is later. Nothing is switched to, so no b is paid.
void Runtime::skip_to(int64_t time) {
  start_slice(std::max(now(), time));
  slice_b_ = 0;
}

int64_t Runtime::next_timer() const {
  return std::min({systick_.next(), timers_.next(), alarm_});
}

int64_t Runtime::next_waking_timer() const {
  return std::min({systick_.next_interrupt(), timers_.next(), alarm_});
}

// The budget is WCEI(time to the timer) - G, so that the poll which spends it is never late. A
// period of less than 4 G would be left with too little, and keeps three quarters.
void Runtime::plan_timer() {
  const int64_t deadline = next_timer();
  if (deadline == kNever) {
    timer_tick_ = kNever;
    return;
  }
  const auto span =
      static_cast<uint32_t>(std::clamp<int64_t>(deadline - slice_start_, 0, UINT32_MAX));
  const auto ticks = static_cast<uint32_t>(
      std::clamp<int64_t>(slice_clock().ticks_until({span}).value, 0, INT32_MAX));
  timer_tick_ = drts_status.ticks + (ticks - std::min(model_.poll_bound, ticks / 4));
}

// With a few looks in each period, the real clock misses no wrap even if the core is too slow.
void Runtime::plan_look() {
  uint32_t ticks = interrupts_.has_devices() ? model_.look_ticks : kIdleLookTicks;
  if (const uint32_t period = systick_.period(); period != 0) {
    const uint32_t quarter = period / (cycles_per_256_ticks_ + 1) * 64;
    ticks = std::min(ticks, std::max(quarter, model_.look_ticks));
  }
  look_tick_ = drts_status.ticks + ticks;
}

}  // namespace drts::firmware
