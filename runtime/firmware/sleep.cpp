// WFI: lets time pass until a timer or a device interrupts.
#include "firmware/runtime.h"

namespace drts::firmware {

// Sleeps the real core until then, or with `wakes_for_devices`, until one wants to interrupt.
void Runtime::doze_until(int64_t time, bool wakes_for_devices) {
  const bool wakes_for_urgent = next_waking_timer() == kNever;
  // Only in thread mode can every interrupt wake the core.
  const bool may_sleep = (running_exception() | read_basepri() | read_faultmask()) == 0;
  has_run_urgent_ = false;
  while (real_.read() < time && !(wakes_for_devices && interrupts_.any_is_latched()) &&
         !(wakes_for_urgent && has_run_urgent_)) {
    // The wrap that is meant for this time may be a few cycles off.
    if (may_sleep && real_.next_wrap() - real_.lead() / 4 <= time) {
      const uint32_t primask = mask();
      interrupts_.let_wake(wakes_for_devices);
      real_.doze();
      interrupts_.let_wake(false);
      unmask(primask);
    }
  }
}

void Runtime::wake(const Caller& caller) {
  systick_.count_silently(now());
  tell(Event::Kind::kWake, caller);
}

// Returns whether a device has ended the sleep before the timer at `deadline`.
bool Runtime::sleep_until_device(const Caller& caller, int64_t deadline) {
  const int64_t asleep_at = now();
  uint32_t slept = 0;
  count_look();
  const bool is_live = interrupts_.has_devices() && has_live_devices();
  if (deadline != kNever ? is_on_real_clock() : is_live) {
    doze_until(std::min(deadline - real_.lead(), settings.until), is_live);
    slept = static_cast<uint32_t>(
        std::clamp<int64_t>(std::min(real_.last(), deadline) - asleep_at, 0, UINT32_MAX));
  }
  if (settings.has(Settings::kReplays)) {
    if (!replay_wake(slept)) {
      return false;
    }
  } else {
    const bool is_woken = interrupts_.any_is_latched() || (deadline == kNever && has_run_urgent_);
    if (!is_live || !is_woken) {
      return false;
    }
    log_mark(kWakeMark);
    log_entry(Entry::kRead, slept);
  }
  start_slice(asleep_at + slept);
  wake(caller);
  take_arrivals();
  plan_timer();
  return true;
}

void Runtime::sleep_once(const Caller& caller) {
  tell(Event::Kind::kSleep, caller);
  const int64_t deadline = next_waking_timer();
  if (sleep_until_device(caller, deadline)) {
    plan_look();
    grant();
  } else if (deadline != kNever || settings.until != kNever) {
    skip_to(std::min(deadline, settings.until));
    wake(caller);
    plan_look();
    fire_timers(caller);
  } else if (settings.has(Settings::kReplays)) {
    end_replay();
  } else if (settings.has(Settings::kHasHost)) {
    end(settings.has(Settings::kIsServed) && interrupts_.has_devices() ? Ending::kLogEnds
                                                                       : Ending::kSleepsForEver);
  } else {
    asm volatile("wfi");
  }
}

void Runtime::sleep(const Caller& caller) {
  resume(caller);
  do {
    if (interrupts_.any_is_pending()) {
      return;
    }
    on_main_stack([&] { sleep_once(caller); });
    deliver(caller, mask());
  } while (sleeps_on_exit_ && running_exception() == 0 && read_primask() == 0);
}

}  // namespace drts::firmware
