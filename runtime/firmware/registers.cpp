// The firmware's reads and writes of registers. Those of the core that tell the time, or that would
// let an interrupt in, are modelled. Any other read is an input.
#include "firmware/runtime.h"

namespace drts::firmware {
namespace {

bool is_systick(uint32_t address) {
  return address >= kSysTickControl && address <= kSysTickValue;
}

bool is_cycle_counter(uint32_t address) {
  return address == kDwtControl || address == kDwtCycles;
}

bool is_nvic(uint32_t address) {
  return address >= kSetEnable && address < kClearPending + 0x80;
}

}  // namespace

// Kernels take their main stack from the first word of whichever table is in use.
void Runtime::use_vectors(uint32_t address) {
  firmware_vectors_ = address;
  own_vectors[0] = handler_of(0);
  own_vectors[1] = handler_of(1);
}

// Fires the timers that are due, so that the firmware never sees a time that they have missed.
void Runtime::catch_up(const Caller& caller) {
  begin();
  resume(caller);
  if (drts_status.ticks >= timer_tick_) {
    on_main_stack([&] { fire_timers(caller); });
    deliver(caller, mask());
  }
}

uint32_t Runtime::read(const Caller& caller, uint32_t address, uint32_t size) {
  if (is_outside()) {
    return load(address, size);
  }
  if (has_begun_ && (is_systick(address & ~3U) || is_cycle_counter(address & ~3U))) {
    catch_up(caller);
  }
  uint32_t value = 0;
  called_from_ = caller.pc;
  on_main_stack([&] { value = read_now(address, size); });
  called_from_ = 0;
  return value;
}

uint32_t Runtime::read_now(uint32_t address, uint32_t size) {
  if (!is_core_register(address)) {
    return read_device(address, size);
  }
  const uint32_t aligned = address & ~3U;
  uint32_t word = 0;
  if (is_systick(aligned) || is_cycle_counter(aligned)) {
    const int64_t time = now();
    word = is_systick(aligned) ? systick_.read(aligned, time) : cycles_.read(aligned, time);
    // A loop that waits for a time must take as long in real time.
    if (has_begun_ && is_on_real_clock()) {
      await(time);
    }
  } else if (aligned >= kSetEnable && aligned < kSetPending) {
    word = interrupts_.read_enabled(aligned);
  } else if (aligned == kIcsr) {
    word = word_at(kIcsr) & ~kIsrPending;
  } else if (aligned == kVtor) {
    word = firmware_vectors_;
  } else if (aligned == kScr) {
    word = word_at(kScr) | (sleeps_on_exit_ ? kSleepOnExit : 0);
  } else {
    return read_device(address, size);
  }
  return word >> 8 * (address & 3);
}

void Runtime::write_systick(uint32_t address, uint32_t value) {
  const int64_t time = now();
  if (systick_.write(address, value, time, settings.systick_divider) && is_on_real_clock()) {
    real_.start(time, systick_.period());
  }
  plan_look();
}

// Code that drts has not compiled has set up the real SysTick. The modelled one takes its settings,
// and counts from now.
void Runtime::adopt_systick() {
  const uint32_t control = word_at(kSysTickControl);
  const uint32_t reload = word_at(kSysTickReload);
  real_.start(now(), 0);
  word_at(kIcsr) = kClearSysTick;
  write_systick(kSysTickReload, reload);
  write_systick(kSysTickControl, control);
}

void Runtime::write_nvic(const Caller& caller, uint32_t address, uint32_t value) {
  const uint32_t first = kFirstIrq + 32 * Interrupts::index_of(address);
  const bool enables = address < kClearEnable;
  if (const uint32_t last = first + std::bit_width(value) - 1;
      enables && value != 0 && last >= settings.vectors) {
    end(Ending::kFewVectors, last - kFirstIrq);
  }
  const bool had_devices = interrupts_.has_devices();
  interrupts_.write(settings, address, value);
  if (settings.timers[0].exception != 0) {
    timers_.follow(settings, now(), [&](uint32_t irq) { return interrupts_.is_enabled(irq); });
  }
  if (enables) {
    // Real time has gone on without virtual time, which nothing has asked for.
    if (!had_devices && next_timer() == kNever && !cycles_.is_on() && is_on_real_clock()) {
      real_.start(now(), 0);
    }
    look(caller);
  }
}

void Runtime::write_modelled(const Caller& caller, uint32_t address, uint32_t word) {
  const int64_t time = now();
  if (is_systick(address)) {
    write_systick(address, word);
  } else if (is_cycle_counter(address)) {
    if (!cycles_.is_on() && next_timer() == kNever && is_on_real_clock()) {
      real_.start(time, 0);
    }
    cycles_.write(address, word, time);
  } else if (address == kStir) {
    write_nvic(caller, kSetPending + word % kMaxVectors / 32 * 4, 1U << word % 32);
  } else {
    write_nvic(caller, address, word);
  }
  plan_timer();
  grant();
}

void Runtime::write(const Caller& caller, uint32_t address, uint32_t value, uint32_t size) {
  if (is_outside()) {
    if (address == kIcsr && (value & kPendPendSv) != 0) {
      interrupts_.latch_pend_sv();
      value &= ~kPendPendSv;
    }
    store(address, value, size);
    return;
  }
  if (!is_core_register(address)) {
    called_from_ = caller.pc;
    write_device(address, value, size);
    called_from_ = 0;
    return;
  }
  const uint32_t aligned = address & ~3U;
  const uint32_t word = value << 8 * (address & 3);
  if (is_systick(aligned) || is_cycle_counter(aligned) || is_nvic(aligned) || aligned == kStir) {
    catch_up(caller);
    on_main_stack([&] { write_modelled(caller, aligned, word); });
    deliver(caller, mask());
    return;
  }
  if (aligned == kVtor) {
    use_vectors(word);
    return;
  }
  if (aligned == kScr) {
    sleeps_on_exit_ = (word & kSleepOnExit) != 0;
    value &= ~kSleepOnExit;
  } else if (aligned == kIcsr && (word & (kPendSysTick | kClearSysTick)) != 0) {
    is_systick_raised_ = (word & kPendSysTick) != 0;
  } else if (aligned == kAircr && (word & kResetRequest) != 0) {
    note_exit(caller, /*is_through_semihosting=*/false);
  }
  if (!has_begun_ || address < kIctr || address > kStir) {
    write_device(address, value, size);
    return;
  }
  resume(caller);
  const uint32_t primask = mask();
  store(address, value, size);
  deliver(caller, primask);
}

}  // namespace drts::firmware
