// The start of a run, and what is done at a poll whose budget is spent.
#include "firmware/runtime.h"

namespace drts::firmware {

Runtime::Runtime() : model_(settings.model) {
  drts_status = {};
  break_tick = kNever;
  has_borrowed_privilege = 0;
  interrupts_.start(settings);
  for (uint32_t i = 2; i < settings.vectors; ++i) {
    own_vectors[i] = std::bit_cast<uint32_t>(&__drts_exception);
  }
  use_vectors(word_at(kVtor));
  word_at(kVtor) = address_of(own_vectors.data());
  if (settings.has(Settings::kHasHost)) {
    host_.connect(settings.has(Settings::kReplays));
  }
  open_log();
  start_slice(0);
  if (settings.has(Settings::kHasHost)) {
    ask(Event::Kind::kBegin, {}, model_.rate, model_.b);
  }
}

void Runtime::begin() {
  if (std::exchange(has_begun_, true)) {
    return;
  }
  granted_ = budget;
  if ((word_at(kSysTickControl) & kTickInt) != 0) {
    adopt_systick();
  } else {
    real_.start(0, 0);
  }
  timers_.follow(settings, 0, [&](uint32_t irq) { return interrupts_.is_enabled(irq); });
  plan_timer();
  plan_look();
  grant();
}

bool Runtime::is_on_real_clock() const {
  return !settings.has(Settings::kVirtualClock);
}

void Runtime::await(int64_t time) {
  // An emulator takes far longer over a read of the clock than over any other instruction.
  for (int64_t left = 0; (left = time - real_.read()) > 0;) {
    for (uint32_t turns = static_cast<uint16_t>(left) / 32; turns != 0; --turns) {
      asm volatile("");
    }
  }
}

// All else is done before the wait for real time, so that the handler follows that closely.
void Runtime::fire_timers(const Caller& caller) {
  const int64_t deadline = next_timer();
  const int64_t time = std::max(now(), deadline);
  if (time > settings.until) {
    skip_to(settings.until);
    end(Ending::kUntil);
  }
  start_slice(time);
  bool is_new_period = false;
  if (systick_.next() <= time) {
    if (systick_.expire(time)) {
      const bool is_late = is_systick_raised_ || running_exception() == kSysTick;
      late_systicks_ = is_late ? late_systicks_ + 1 : 0;
      is_systick_raised_ = true;
      raise(kSysTick);
    }
    is_new_period = is_on_real_clock() && systick_.period() != real_.period();
  }
  timers_.expire(settings, time, [&](uint32_t exception) { raise(exception); });
  if (settings.has(Settings::kHasHost)) {
    if (late_systicks_ == Event::kStarvedPeriods) {
      late_systicks_ = 0;
      ask(Event::Kind::kStarved, caller);
    }
    if (const uint32_t exception = alarm_ <= time ? ask(Event::Kind::kAlarm, caller).value : 0) {
      raise(exception);
    }
  }
  // The time that has been skipped counts towards a device's wait too.
  if (interrupts_.has_devices()) {
    look_tick_ = drts_status.ticks;
  }
  plan_timer();
  grant();
  if (!is_on_real_clock()) {
    return;
  }
  if (const int64_t late = real_.read() - deadline; late > settings.tolerance) {
    const auto cycles = static_cast<uint32_t>(std::min<int64_t>(late, UINT32_MAX));
    ++drts_status.overruns;
    drts_status.worst_overrun_cycles = std::max(drts_status.worst_overrun_cycles, cycles);
    tell(Event::Kind::kOverrun, caller, cycles);
  }
  await(deadline);
  if (is_new_period) [[unlikely]] {
    real_.start(deadline, systick_.period());
  }
}

void Runtime::look(const Caller& caller) {
  real_.read();
  if (slice_ticks() > INT32_MAX) {
    skip_to(0);
  }
  if (real_.is_taken_over()) {
    adopt_systick();
    plan_timer();
  }
  if (settings.has(Settings::kHasHost)) {
    if (now() > settings.until) {
      end(Ending::kUntil);
    }
    tell(Event::Kind::kLook, caller);
  }
  // If the core ran ahead and then waited for the timer, a device would have to wait too.
  if (interrupts_.has_devices() && timer_tick_ != kNever && is_on_real_clock()) {
    await(slice_start_ +
          static_cast<int64_t>(uint64_t{slice_ticks()} * cycles_per_256_ticks_ >> 8));
  }
  count_look();
  // A device that has more to say is seen again as soon as its handler polls or returns.
  if (!take_arrivals()) {
    plan_look();
  }
}

void Runtime::poll(const Caller& caller, uint32_t address, uint32_t size) {
  charge_spent();
  if (settings.has(Settings::kHasHost)) {
    on_main_stack([&] {
      trace_context(caller);
      if (settings.has(Settings::kTellsPolls)) {
        const bool is_masked = (read_primask() | read_basepri()) != 0;
        tell(Event::Kind::kPoll, caller, address, size | (is_masked ? Event::kMasked : 0));
      }
    });
  }
  for (bool is_held = false;;) {
    on_main_stack([&] { is_held = do_what_is_due(caller, is_held); });
    if (std::exchange(must_break_, false)) {
      __drts_break(caller.pc);
    }
    if (interrupts_.has_undelivered()) {
      deliver(caller, mask());
    } else if (!is_held) {
      return;
    }
  }
}

// Returns whether a tool holds the context at this poll, while time passes and interrupts come.
bool Runtime::do_what_is_due(const Caller& caller, bool is_held) {
  const int64_t& ticks = drts_status.ticks;
  if (settings.has(Settings::kHasHost) && (is_held || ticks >= stop_tick_ || ticks >= break_tick)) {
    is_held = stop(caller);
  }
  if (ticks >= look_tick_) {
    look(caller);
  }
  if (ticks >= timer_tick_) {
    fire_timers(caller);
  } else {
    grant();
  }
  return is_held;
}

// Comes first in a call that is not a poll, since other contexts may have run since the last one.
void Runtime::resume(const Caller& caller) {
  charge_spent();
  if (may_have_switched_) {
    on_main_stack([&] {
      trace_context(caller);
      grant();
    });
  }
}

}  // namespace drts::firmware
